"""The bundled parameters, their look-up and their file format."""
