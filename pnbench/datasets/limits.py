"""Sizes beyond which an input is refused, before memory is set aside for it."""

MAX_FEATURES = 200_000_000
MAX_LINE_BYTES = 256 * 2**20
MAX_GENERATED_ENTRIES = 4_000_000_000
