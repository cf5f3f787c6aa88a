"""The dispatching rules that the other searches start from."""
