# Instructions and modes that C has no portable words for.

cdef extern from * nogil:
    """
    #ifndef SKC_MACHINE
    #define SKC_MACHINE
    #include <math.h>
    #if defined(__FMA__) || defined(__AVX2__) || defined(__aarch64__)
    #define skc_mad(a, b, c) fma(a, b, c)
    #define skc_madf(a, b, c) fmaf(a, b, c)
    #else
    #define skc_mad(a, b, c) ((a) * (b) + (c))
    #define skc_madf(a, b, c) ((a) * (b) + (c))
    #endif

    #if defined(__x86_64__) || defined(_M_X64)
    #include <xmmintrin.h>
    static inline unsigned skc_flush_denormals(void) {
        unsigned mode = _mm_getcsr();
        _mm_setcsr(mode | 0x8040);
        return mode;
    }
    #define skc_restore_denormals(mode) _mm_setcsr(mode)
    #else
    #define skc_flush_denormals() 0u
    #define skc_restore_denormals(mode) ((void)(mode))
    #endif
    #endif
    """
    # a·b + c, in one instruction where there is one.
    double mad_double "skc_mad"(double a, double b, double c)
    float mad_float "skc_madf"(float a, float b, float c)

    # Values that decay towards zero in a solver become denormal, which is many times slower on
    # x86. The mode belongs to the thread, so each task sets it and puts it back.
    unsigned flush_denormals "skc_flush_denormals"()
    void restore_denormals "skc_restore_denormals"(unsigned mode)
