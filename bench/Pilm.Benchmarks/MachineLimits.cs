using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Pilm.Sparse.Vectors;

namespace Pilm.Benchmarks;

/// <summary>How fast this machine reads memory and multiplies, in gigabytes and gigaflops a second.</summary>
internal static class MachineLimits
{
    public static double Bandwidth(int threads)
    {
        const int Length = 50_000_000;
        long[][] arrays = [.. Enumerable.Range(0, threads).Select(_ => Enumerable.Repeat(1L, Length).ToArray())];
        void Scan(int thread) => GC.KeepAlive(arrays[thread].AsSpan().Contains(0));
        double seconds = Workloads.MedianSeconds(5, () => Pilm.Threads.For(threads, threads, Scan));
        return 1e-9 * sizeof(long) * Length * threads / seconds;
    }

    public static double Arithmetic(int threads) =>
        Avx512F.IsSupported ? Arithmetic<Lanes512>(threads) : Arithmetic<Lanes256>(threads);

    private static double Arithmetic<T>(int threads)
        where T : struct, ILanes<T>
    {
        const int Sums = 8;
        const int Rounds = 50_000_000;

        // The compiler would drop a loop whose result goes nowhere.
        var results = new T[threads];
        double seconds = Workloads.MedianSeconds(3, () => Pilm.Threads.For(threads, threads, MultiplyAndAdd));
        return 2e-9 * Sums * T.Count * Rounds * threads / seconds;

        // Independent sums, so that no instruction waits for the one before.
        [MethodImpl(Hints.Hot)]
        void MultiplyAndAdd(int thread)
        {
            T k = T.Broadcast(1e-9 * thread);
            T a = k + k;
            T b = a + k;
            T c = b + k;
            T d = c + k;
            T e = d + k;
            T f = e + k;
            T g = f + k;
            T h = g + k;
            for (int i = 0; i < Rounds; i++)
            {
                T.SubtractProduct(ref a, k, k);
                T.SubtractProduct(ref b, k, k);
                T.SubtractProduct(ref c, k, k);
                T.SubtractProduct(ref d, k, k);
                T.SubtractProduct(ref e, k, k);
                T.SubtractProduct(ref f, k, k);
                T.SubtractProduct(ref g, k, k);
                T.SubtractProduct(ref h, k, k);
            }
            results[thread] = a + b + c + d + e + f + g + h;
        }
    }
}
