"""What users hand in besides data: checked mappings of keys, and their own Python files."""
