// dialect: pcc

struct view { char *bytes; int length; };

struct view view_of_digit(int digit) {
    char text[1];
    struct view result;
    text[0] = '0' + digit;
    result.bytes = text;
    result.length = 1;
    return result; // want: dangling-pointer
}
