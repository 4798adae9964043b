"""Between the client and a server: connections, the private server and messages."""
