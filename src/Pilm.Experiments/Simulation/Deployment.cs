using System.IO.Hashing;
using System.Runtime.InteropServices;
using Pilm.Networks.Sensors;

namespace Pilm.Experiments.Simulation;

/// <summary>Where anchors and sensors truly stand.</summary>
/// <param name="Positions">The anchors come first.</param>
/// <param name="Anchors">How many those are.</param>
/// <param name="Side">The width of the field, to which tolerances and default noise are scaled.</param>
internal sealed record Deployment(double[][] Positions, int Anchors, double Side)
{
    // Counting the links of a larger one could itself take minutes.
    private const int MaxSoundNodes = 20_000;

    public int CountSensors() => Positions.Length - Anchors;

    /// <summary>With a digest of the positions: an edited layout is another design, and a moved file is not.</summary>
    public string Describe()
    {
        double[] coordinates = [.. Positions.SelectMany(position => position)];
        ulong digest = XxHash64.HashToUInt64(MemoryMarshal.AsBytes(coordinates.AsSpan()));
        return $"layout {digest:x16}; sensors {CountSensors()}; {Anchors} anchors";
    }

    /// <summary>For one that comes from outside: whether it has anchors and sensors, each with an x and a y.</summary>
    public bool IsSoundPlane() =>
        Anchors > 0
        && CountSensors() > 0
        && Positions.Length <= MaxSoundNodes
        && Side is > 0 and < double.PositiveInfinity
        && Positions.All(position => position is [var x, var y] && double.IsFinite(x) && double.IsFinite(y));

    /// <summary>Who hears whom, in order. Two anchors have no link.</summary>
    public IEnumerable<(int A, int B)> LinksWithin(double reach) => Sweep(reach).Order();

    public long CountLinksWithin(double reach) => Sweep(reach).LongCount();

    private IEnumerable<(int A, int B)> Sweep(double reach)
    {
        int[] byX = [.. Enumerable.Range(0, Positions.Length).OrderBy(node => Positions[node][0])];
        for (int i = 0; i < byX.Length; i++)
        {
            for (int j = i + 1; j < byX.Length && Positions[byX[j]][0] - Positions[byX[i]][0] <= reach; j++)
            {
                int low = Math.Min(byX[i], byX[j]);
                int high = Math.Max(byX[i], byX[j]);
                if (high >= Anchors && RangeGraph.Distance(Positions[low], Positions[high]) <= reach)
                    yield return (low, high);
            }
        }
    }
}
