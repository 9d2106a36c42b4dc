"""The DIRECT family: one engine, made of a measure of size, a selection and a division."""
