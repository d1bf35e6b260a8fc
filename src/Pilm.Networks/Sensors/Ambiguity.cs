using MathNet.Numerics.LinearAlgebra;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Finds the sensors that their ranges do not place uniquely.</summary>
internal static class Ambiguity
{
    // The stress test is dense. Larger networks get the test of single sensors alone.
    private const int MostSensorsForStress = 400;

    // Half of 3.29², the cost by which a rival must be worse to be ruled out at the usual level of 0.1 %.
    private const double ClearlyWorse = 5.4;

    public static IEnumerable<int> Find(RangeGraph graph, Placement placement) =>
        graph
            .Sensors.Where(node =>
                graph.LinksAt(node).DistinctBy(link => link.Other(node)).Count()
                    <= Math.Min(graph.Dimensions, graph.Count - 2)
                || (graph.Count > graph.Dimensions + 1 && Mirrors.Of(graph, placement, node) is (_, < ClearlyWorse))
            )
            .Union(graph.Sensors.Count() <= MostSensorsForStress ? NotHeldByStress(graph) : []);

    /// <summary>
    /// After Connelly, "Generic Global Rigidity": in general position, every placement with the same lengths is in
    /// equilibrium under the same self-stress. A sensor is unique if the stress matrix of a random one determines it.
    /// </summary>
    private static IEnumerable<int> NotHeldByStress(RangeGraph graph)
    {
        int dimensions = graph.Dimensions;
        int[] sensors = [.. graph.Sensors],
            column = Indices.Filled(graph.Count, -1);
        foreach (var (index, node) in sensors.Index())
            column[node] = index;
        Link[] links =
        [
            .. graph
                .Links.Where(link => column[link.A] >= 0 || column[link.B] >= 0)
                .DistinctBy(link => (Math.Min(link.A, link.B), Math.Max(link.A, link.B))),
        ];
        double[] stress = RandomStress(graph, links, column, sensors.Length);

        var matrix = Matrix<double>.Build.Dense(sensors.Length, sensors.Length);
        foreach (var (link, tension) in links.Zip(stress))
        {
            var (a, b) = (column[link.A], column[link.B]);
            if (a >= 0)
                matrix[a, a] += tension;
            if (b >= 0)
                matrix[b, b] += tension;
            if (a >= 0 && b >= 0)
                (matrix[a, b], matrix[b, a]) = (-tension, -tension);
        }

        // Without enough anchors the whole may still move; the best connected sensors stand in for those missing.
        int missing = dimensions + 1 - (graph.Count - sensors.Length);
        foreach (int node in sensors.OrderByDescending(node => graph.LinksAt(node).Length).Take(missing))
            matrix[column[node], column[node]] += 1;
        var eigen = matrix.Evd(Symmetricity.Symmetric);
        int[] loose = [.. Enumerable.Range(0, sensors.Length).Where(k => Math.Abs(eigen.D[k, k]) < 1e-8)];
        return sensors.Where((_, row) => loose.Any(k => Math.Abs(eigen.EigenVectors[row, k]) > 1e-6));
    }

    // What is left of random tensions once all that a motion of the sensors could produce is taken out.
    private static double[] RandomStress(RangeGraph graph, Link[] links, int[] column, int sensors)
    {
        int dimensions = graph.Dimensions;
        var random = new SeededRandom(links.Length);
        double[] places = [.. graph.Given.Select(_ => random.NextGaussian())],
            stress = [.. links.Select(_ => random.NextGaussian())];
        var stretches = new double[sensors * dimensions][];
        for (int unknown = 0; unknown < stretches.Length; unknown++)
        {
            var (sensor, axis) = Math.DivRem(unknown, dimensions);
            stretches[unknown] = Array.ConvertAll(links, link => (
                    column[link.A] == sensor ? 1
                    : column[link.B] == sensor ? -1
                    : 0
                ) * (places[link.A * dimensions + axis] - places[link.B * dimensions + axis]));
        }
        return Linear.Vector.Without(stress, Linear.Vector.Orthonormal(stretches));
    }
}
