"""The closed-form functions: values in, a value out."""
