// dialect: c
struct number { int digits, sign; };

void negate(struct number *result, const struct number *operand) {
    struct number spare, *original = result;
    if (result == operand) {
        spare.digits = spare.sign = 0;
        result = &spare;
    }
    result->digits += operand->digits;
    if (result == &spare) original->sign = !spare.sign;
}

void negate_carelessly(struct number *result, const struct number *operand) {
    struct number spare, *original = result;
    if (result == operand) result = &spare;
    if (result != &spare) original->sign = !spare.sign; // want: uninit
}
