"""The service over HTTP, in the Connect protocol, and the way to the web page."""
