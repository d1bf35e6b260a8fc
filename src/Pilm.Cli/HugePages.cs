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

    // MADV_HUGEPAGE
    private const int AdviseHugePages = 14;

    /// <summary>It is only advice, so a refusal changes nothing.</summary>
    public static void Request()
    {
        if (!OperatingSystem.IsLinux() || !File.Exists(Maps))
            return;
        var (start, length) = LargestReservation(File.ReadAllLines(Maps));
        _ = Advise(start, length, AdviseHugePages);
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

    private static nuint Address(string hex) => nuint.Parse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture);

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nuint start, nuint length, int advice);
}
