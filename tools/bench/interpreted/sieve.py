"""Counts the primes up to ten million."""


def count_primes(limit: int) -> int:
    composite = bytearray(limit + 1)
    count = 0
    for i in range(2, limit + 1):
        if not composite[i]:
            count += 1
            for j in range(i * i, limit + 1, i):
                composite[j] = 1
    return count


print(count_primes(10_000_000))
