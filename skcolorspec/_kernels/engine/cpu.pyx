"""What the processor, the operating system and the OpenMP runtime offer."""

cdef extern from *:
    """
    #ifdef _OPENMP
    #include <omp.h>
    #define SKC_OPENMP 1
    #else
    #define SKC_OPENMP 0
    #define omp_get_max_threads() 1
    #endif

    #if defined(_OPENMP) && _OPENMP >= 201511
    /* The runtime binds a thread when that first enters a parallel region. */
    static int skc_bind(void) {
        int places = 0;
        if (omp_get_proc_bind() != omp_proc_bind_false) {
            #pragma omp parallel num_threads(1)
            places = omp_get_num_places();
        }
        return places;
    }
    #else
    #define skc_bind() 0
    #define omp_get_place_num_procs(place) 0
    #define omp_get_place_proc_ids(place, ids) ((void)0)
    #endif

    #if defined(_M_X64) && !defined(__clang__)
    #include <intrin.h>
    #define SKC_X86 1
    static void skc_cpuid(unsigned leaf, unsigned* r) { __cpuidex((int*)r, leaf, 0); }
    static unsigned skc_saved_state(void) { return (unsigned)_xgetbv(0); }
    #elif defined(__x86_64__)
    #include <cpuid.h>
    #define SKC_X86 1
    static void skc_cpuid(unsigned leaf, unsigned* r) {
        __cpuid_count(leaf, 0, r[0], r[1], r[2], r[3]);
    }
    static unsigned skc_saved_state(void) {
        unsigned low, high;
        __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
        return low;
    }
    #else
    #define SKC_X86 0
    static void skc_cpuid(unsigned leaf, unsigned* r) { r[0] = r[1] = r[2] = r[3] = 0; }
    static unsigned skc_saved_state(void) { return 0; }
    #endif
    """
    bint SKC_OPENMP, SKC_X86
    int omp_get_max_threads()
    int skc_bind()
    int omp_get_place_num_procs(int place)
    void omp_get_place_proc_ids(int place, int* ids)
    void skc_cpuid(unsigned leaf, unsigned* registers)
    unsigned skc_saved_state()

OPENMP = SKC_OPENMP


def openmp_threads():
    """The runtime's thread limit, which follows OMP_NUM_THREADS and threadpoolctl."""
    return omp_get_max_threads()


def bound_cpus():
    """Return the CPUs of all OpenMP's places, or none if it does not bind threads to them.

    If it does, the calling thread is bound by now, and the runtime will not move it again.
    """
    cdef bytearray ids
    cpus = set()
    for place in range(skc_bind()):
        ids = bytearray(omp_get_place_num_procs(place) * sizeof(int))
        omp_get_place_proc_ids(place, <int*><char*>ids)
        cpus.update(memoryview(ids).cast("i"))
    return cpus


def _cpuid(leaf):
    cdef unsigned[4] registers
    skc_cpuid(leaf, registers)
    return dict(zip(("eax", "ebx", "ecx", "edx"), registers))


def _has(word, *bits):
    return all(word >> bit & 1 for bit in bits)


def x86_level():
    """Return 2 for x86-64-v4, 1 for x86-64-v3, and otherwise 0."""
    if not SKC_X86 or _cpuid(0)["eax"] < 7:
        return 0
    # SSE3, SSSE3, FMA, CMPXCHG16B, SSE4.1, SSE4.2, MOVBE, POPCNT, OSXSAVE, AVX, F16C
    if not _has(_cpuid(1)["ecx"], 0, 9, 12, 13, 19, 20, 22, 23, 27, 28, 29):
        return 0
    # The operating system must save the wide registers too, or using them faults.
    saved = skc_saved_state()
    extended = _cpuid(7)["ebx"]
    # BMI1, AVX2, BMI2; LAHF, LZCNT; XMM and YMM state
    if not (_has(extended, 3, 5, 8) and _has(_cpuid(0x80000001)["ecx"], 0, 5)
            and _has(saved, 1, 2)):
        return 0
    # AVX-512 F, DQ, CD, BW, VL; mask and ZMM state
    return 2 if _has(extended, 16, 17, 28, 30, 31) and _has(saved, 5, 6, 7) else 1
