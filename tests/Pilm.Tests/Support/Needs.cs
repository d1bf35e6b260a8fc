namespace Pilm.Tests.Support;

public enum Needs
{
    SharedData,
    Postgres,
    Browser,
    Signals,
    Avx2,
    Room,
    Proj,
    Scipy,
    Gdal,
    Openpyxl,
    SeaweedFs,
    SeaweedFsAndPostgres,
}

internal static class Missing
{
    /// <summary>Why a test must be skipped, or null. In CI nothing is: a missing tool fails there.</summary>
    public static string? Reason(Needs needs) =>
        needs == Needs.Avx2 && !System.Runtime.Intrinsics.X86.Avx2.IsSupported ? "It needs a processor with AVX2."
        : Environment.GetEnvironmentVariable("PILM_TEST_EVERYTHING") == "1" ? null
        : needs switch
        {
            Needs.SharedData when !Directory.Exists(Places.Data) => "The public data in ../shared is not here.",
            Needs.Postgres when Places.Postgres is null => "Set PILM_TEST_POSTGRES to the folder of initdb.",
            Needs.SeaweedFs when Places.SeaweedFs is null => "Set PILM_TEST_SEAWEEDFS to SeaweedFS's program, weed.",
            Needs.SeaweedFsAndPostgres => Reason(Needs.SeaweedFs) ?? Reason(Needs.Postgres),
            Needs.Browser when Places.Chromium is null => "Set PILM_TEST_CHROMIUM to a Chromium executable.",
            Needs.Proj when !IsOnPath("cs2cs") => "It needs the programs of PROJ, as in Debian's proj-bin.",
            Needs.Gdal when !IsOnPath("ogrinfo") || !Directory.Exists("/usr/lib/python3/dist-packages/osgeo_utils") =>
                "It needs GDAL's programs, as in Debian's gdal-bin.",
            Needs.Scipy when !Directory.Exists("/usr/lib/python3/dist-packages/scipy") =>
                "It needs Debian's python3-scipy.",
            Needs.Openpyxl when !Directory.Exists("/usr/lib/python3/dist-packages/openpyxl") =>
                "It needs Debian's python3-openpyxl.",
            Needs.Room when !HasRoom() => "It needs 12 GB of memory, and 4 GB for temporary files.",
            Needs.Postgres or Needs.SeaweedFs or Needs.Signals when !OperatingSystem.IsLinux() => "It needs Linux.",
            _ => null,
        };

    private static bool IsOnPath(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, program)));

    private static bool HasRoom() =>
        GC.GetGCMemoryInfo().TotalAvailableMemoryBytes > 12L << 30
        && new DriveInfo(Path.GetTempPath()).AvailableFreeSpace > 4L << 30;
}

public sealed class FactWithAttribute : FactAttribute
{
    public FactWithAttribute(Needs needs)
    {
        Needs = needs;
        Skip = Missing.Reason(needs);
    }

    public Needs Needs { get; }
}

public sealed class TheoryWithAttribute : TheoryAttribute
{
    public TheoryWithAttribute(Needs needs)
    {
        Needs = needs;
        Skip = Missing.Reason(needs);
    }

    public Needs Needs { get; }
}
