"""The functions that `import cobra` offers. The command line is a thin layer over them."""
