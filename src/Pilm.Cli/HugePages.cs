using System.Globalization;
using System.Runtime.InteropServices;

namespace Pilm.Cli;

/// <summary>
/// Asks Linux to back the heap with huge pages. Many systems give them only on request, and the runtime makes none.
/// With millions of points, faults and address translation on small pages cost about a fifth of the run.
/// </summary>
internal static class HugePages
{
    private const string Maps = "/proc/self/maps";
    private const string NoAccess = "---p";
    private const string OvercommitMode = "/proc/sys/vm/overcommit_memory";
    private const string StrictOvercommit = "2";

    // MADV_HUGEPAGE, MADV_DODUMP and PROT_READ | PROT_WRITE
    private const int AdviseHugePages = 14;
    private const int AdviseDump = 17;
    private const int ReadAndWrite = 3;

    // A larger heap is made of arrays that span many huge pages anyway.
    private const long MaxOpenedBytes = 4L << 30;

    // Empty until huge pages have been asked for.
    private static (nuint Start, nuint Length) s_heap;

    /// <summary>It is only advice, so a refusal changes nothing.</summary>
    public static void Request()
    {
        if (!OperatingSystem.IsLinux() || !File.Exists(Maps))
            return;
        s_heap = LargestReservation(File.ReadAllLines(Maps));
        Renew();
    }

    /// <summary>Memory that the collector has given back to the system has lost the advice.</summary>
    public static void Renew()
    {
        var (start, length) = s_heap;
        if (length == 0)
            return;
        _ = Advise(start, length, AdviseHugePages);
        if (ChargesOnlyTouchedMemory())
            Open(start, length);
    }

    /// <summary>
    /// The collector reserves all of its address space at the start, without access, and nothing else comes near
    /// that size.
    /// </summary>
    public static (nuint Start, nuint Length) LargestReservation(string[] maps)
    {
        (nuint Start, nuint Length) largest = default;
        foreach (string line in maps)
        {
            // The range, the permissions, an offset, a device and an inode. A mapped file adds its path.
            string[] fields = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            if (fields is not [var range, NoAccess, _, _, _] || range.Split('-') is not [var from, var to])
                continue;
            nuint start = Address(from);
            nuint length = Address(to) - start;
            if (length > largest.Length)
                largest = (start, length);
        }
        return largest;
    }

    // A huge page must lie within one mapping, but the collector opens its reservation an object at a time, which
    // leaves more than half of the heap on small pages. So the start of it gets beforehand what the collector would
    // give it. That takes no memory until it is touched.
    private static void Open(nuint start, nuint length)
    {
        long wanted = Math.Min(MaxOpenedBytes, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        nuint opened = Math.Min(length, (nuint)wanted);
        if (Protect(start, opened, ReadAndWrite) == 0)
            _ = Advise(start, opened, AdviseDump);
    }

    private static bool ChargesOnlyTouchedMemory() =>
        File.Exists(OvercommitMode) && File.ReadAllText(OvercommitMode).Trim() != StrictOvercommit;

    private static nuint Address(string hex) => nuint.Parse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture);

    [DllImport("libc", EntryPoint = "mprotect")]
    private static extern int Protect(nuint start, nuint length, int protection);

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nuint start, nuint length, int advice);
}
