"""The statics of girders, for a checker: sections, weights, and diagrams from the shells and from a plain beam."""
