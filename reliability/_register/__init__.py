"""The register: every detail of a bridge, checked and ranked."""
