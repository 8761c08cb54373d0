# Hints to the processor that C has no portable words for.

cdef extern from * nogil:
    """
    #ifndef SKC_MACHINE
    #define SKC_MACHINE
    #ifdef __GNUC__
    /* The empty assembly keeps GCC from deleting a loop that does nothing else. */
    #define skc_prefetch(address) (__builtin_prefetch(address, 0, 2), ({ __asm__ volatile(""); }))
    #else
    #define skc_prefetch(address) ((void)0)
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
    void prefetch "skc_prefetch"(const void* address)

    # Values that decay towards zero in a solver become denormal, which is many times slower on
    # x86. The mode belongs to the thread, so each task sets it and puts it back.
    unsigned flush_denormals "skc_flush_denormals"()
    void restore_denormals "skc_restore_denormals"(unsigned mode)
