# What the heap asks of the kernel.
