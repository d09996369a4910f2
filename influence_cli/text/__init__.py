"""What people write and read: encodings, numbers and names in a spec, sizes and times. It needs no NumPy."""
