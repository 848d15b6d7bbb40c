# Cancellation and thread exit.
