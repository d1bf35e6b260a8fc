using System.IO.Hashing;
using System.Runtime.InteropServices;
using Pilm.Experiments.Simulation;

namespace Pilm.Experiments.Studies;

/// <summary>The sites of a sensor experiment: generated ones of several sizes, or the user's own.</summary>
/// <param name="All">One for each size.</param>
/// <param name="Design">Their part of the experiment's design.</param>
/// <param name="Ids">The user's names for the points.</param>
internal sealed record SensorSites(SensorSite[] All, string Design, string[]? Ids = null)
{
    public SensorSite Largest => All.MaxBy(site => site.Deployment.CountSensors())!;

    public static SensorSites Generate(int[] sizes, double? reach, int seed)
    {
        SensorSite[] sites = Array.ConvertAll(sizes, size => SensorSite.Generate(size, seed, reach));
        string design = $"sensors {string.Join(',', sizes)}; {sites[0].Deployment.Anchors} anchors";
        return new SensorSites(sites, reach is null ? design : $"{design}; reach {reach}");
    }

    public static SensorSites Of(LayoutFile layout, double? reach, int seed)
    {
        SensorSite site = layout.Site(reach, seed);
        return new SensorSites([site], $"{DesignOf(layout.Deployment)}; reach {site.Reach}", layout.Ids);
    }

    /// <summary>With a digest of the positions: an edited layout is another design, and a moved file is not.</summary>
    public static string DesignOf(Deployment layout)
    {
        double[] coordinates = [.. layout.Positions.SelectMany(position => position)];
        ulong digest = XxHash64.HashToUInt64(MemoryMarshal.AsBytes(coordinates.AsSpan()));
        return $"layout {digest:x16}; sensors {layout.CountSensors()}; {layout.Anchors} anchors";
    }
}
