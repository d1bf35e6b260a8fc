using Pilm.Networks.Sensors;

namespace Pilm.Experiments.Simulation;

/// <summary>All that the trials of a sensor study have in common.</summary>
/// <param name="Deployment">Who stands where.</param>
/// <param name="Reach">The radio range.</param>
/// <param name="Seed">Of the trials' noise.</param>
internal sealed record SensorSite(Deployment Deployment, double Reach, long Seed)
{
    private const int Dimensions = 2;

    // The attempts at a layout take the low bits of its seed. They are judged at one noise, so that a study keeps
    // its layout at every other.
    private const int MaxLayouts = 200;
    private const int AttemptBits = 12;
    private const double SigmaOfLayoutTest = 0.01;

    /// <summary>The first random layout from this seed on in which every sensor can be located uniquely.</summary>
    public static SensorSite Generate(int sensors, int seed, double? reach = null)
    {
        for (uint attempt = 0; attempt < MaxLayouts; attempt++)
        {
            long layout = (long)seed << AttemptBits | attempt;
            SensorSite site = new SensorField(sensors, layout, Dimensions, reach).Site;
            Simulated scene = RangeScenes.Sensors(site, SigmaOfLayoutTest, readings: 1, trial: 0);
            var graph = RangeGraph.Of(scene.Network);
            var truth = new Placement(graph.PositionsOf(p => scene.Truth[p]), Bias: 0, Scale: 0);
            if (graph.Sensors.Count() == sensors && Ambiguity.Find(graph, truth).Count == 0)
                return site;
        }
        throw new InputException(
            $"No layout of {sensors} sensors was found in which all can be located. Try another number or seed."
        );
    }

    /// <summary>The sensors that even exact ranges would not place uniquely.</summary>
    public int[] FindUnlocatable()
    {
        Simulated scene = RangeScenes.Sensors(this, sigma: 1, readings: 1, trial: 0);
        return [.. Enumerable.Range(0, scene.Truth.Length).Except(Locatable.PointsOf(scene, Deployment.Side))];
    }
}
