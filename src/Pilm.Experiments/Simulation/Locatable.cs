using Pilm.Networks;
using Pilm.Networks.Sensors;
using Pilm.Sparse;

namespace Pilm.Experiments.Simulation;

/// <summary>What the links of a plane network determine, whatever the noise.</summary>
internal static class Locatable
{
    private const int MinAnchors = 3;

    // Of the field's side. At so little noise a mirror image fits only if the neighbours stand in a line.
    private const double NegligibleSigma = 1e-6;

    /// <summary>The anchors, and the sensors that have one place without the help of those that have several.</summary>
    public static int[] PointsOf(Simulated scene, double side)
    {
        Simulated exact = scene.With(scene.Network.ObservationsInUse.Select(Exact));
        int[] kept = Indices.Identity(scene.Truth.Length);
        while (true)
        {
            int[] sure = SurePoints(exact.Among(kept));
            if (sure.Length == kept.Length)
                return kept;
            kept = Indices.Gather(kept, sure);
        }

        Observation Exact(Observation range) =>
            range with
            {
                Value = scene.Truth[range.From].DistanceTo(scene.Truth[range.To]),
                Sigma = NegligibleSigma * side,
            };
    }

    private static int[] SurePoints(Simulated scene)
    {
        var anchors = Enumerable.Range(0, scene.Truth.Length).Where(p => scene.Truth[p].Plane == Role.Fixed);
        var graph = RangeGraph.Of(scene.Network);
        if (graph.AnchorCount < MinAnchors)
            return [.. anchors];

        var truth = new Placement(graph.PositionsOf(p => scene.Truth[p]), Bias: 0, Scale: 0);
        IEnumerable<int> unique = graph.Sensors.Except(Ambiguity.Find(graph, truth));
        return [.. anchors.Concat(unique.Select(node => graph.Points[node])).Order()];
    }
}
