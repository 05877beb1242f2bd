"""From evidence, through intervals and checks, to a result. Nothing here draws or writes."""
