"""The bundled experiment."""
