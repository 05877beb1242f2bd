"""The loops that go over every call, tuned for speed. You need not read them."""
