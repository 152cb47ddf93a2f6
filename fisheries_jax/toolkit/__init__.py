"""What a method calls: the reader, the writer, the runtime and the small shared parts."""
