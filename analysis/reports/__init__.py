"""Results presented as pages and as the text of files. Nothing here touches the disk."""
