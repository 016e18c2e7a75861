"""The elementary functions, one file each."""
