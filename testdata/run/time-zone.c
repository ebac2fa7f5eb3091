#include <sys/time.h>
int main(void) {
    struct timeval now;
    struct timezone zone;
    gettimeofday(&now, &zone);
    return 3 + zone.tz_minuteswest + zone.tz_dsttime;
}

// args: --run -w
// expected exit status: 3
