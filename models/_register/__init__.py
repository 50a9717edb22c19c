"""The details that a girder or a bridge holds, and where any detail lies in it."""
