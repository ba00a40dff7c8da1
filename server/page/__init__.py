"""The web page that the HTTP server offers at `/`."""
