using MathNet.Numerics.LinearAlgebra;
using Pilm.Continuation;
using Pilm.Sparse;
using Vector = Pilm.Model.Vector;

namespace Pilm.Networks.Sensors;

/// <summary>Finds the sensors that their links do not place uniquely, so that a study can do without them.</summary>
internal static class Ambiguity
{
    // The stress test is dense. Larger networks get the test of single sensors alone.
    private const int MaxSensorsForStress = 400;

    // The stresses are of order one, so smaller eigenvalues and entries of eigenvectors are rounding error.
    private const double NegligibleEigenvalue = 1e-8;
    private const double NegligibleEntry = 1e-6;

    private const int NoColumn = -1;

    public static HashSet<int> Find(RangeGraph graph, Placement placement)
    {
        HashSet<int> ambiguous =
        [
            .. graph.Sensors.Where(node => HasTooFewNeighbours(graph, node) || HasMirrorImage(graph, placement, node)),
        ];
        if (graph.Sensors.Count() <= MaxSensorsForStress)
            ambiguous.UnionWith(NotHeldByStress(graph));
        return ambiguous;
    }

    private static bool HasTooFewNeighbours(RangeGraph graph, int node)
    {
        int neighbours = graph.LinksAt(node).DistinctBy(link => link.Other(node)).Count();
        return neighbours <= Math.Min(graph.Dimensions, graph.Count + graph.FarAnchorCount - 2);
    }

    private static bool HasMirrorImage(RangeGraph graph, Placement placement, int node) =>
        graph.Count + graph.FarAnchorCount > graph.Dimensions + 1
        && Mirrors.Of(graph, placement, node) is { ExtraCost: < Multistart.ClearlyWorse };

    /// <summary>
    /// After Connelly, "Generic Global Rigidity": in general position, every placement with the same lengths is in
    /// equilibrium under the same self-stress. A sensor is unique if the stress matrix of a random one determines it.
    /// </summary>
    private static IEnumerable<int> NotHeldByStress(RangeGraph graph)
    {
        int[] sensors = [.. graph.Sensors];
        int[] column = Indices.Filled(graph.Count, NoColumn);
        foreach (var (index, node) in sensors.Index())
            column[node] = index;
        Matrix<double> matrix = StressMatrix(graph, sensors, column);

        // Without enough anchors the whole may still move; the best connected sensors stand in for those missing.
        int missingAnchors = graph.Dimensions + 1 - graph.AnchorCount;
        foreach (int node in sensors.OrderByDescending(node => graph.LinksAt(node).Length).Take(missingAnchors))
            matrix[column[node], column[node]] += 1;

        var eigen = matrix.Evd(Symmetricity.Symmetric);
        int[] nullSpace =
        [
            .. Enumerable.Range(0, sensors.Length).Where(k => Math.Abs(eigen.D[k, k]) < NegligibleEigenvalue),
        ];
        return sensors.Where((_, row) => nullSpace.Any(k => Math.Abs(eigen.EigenVectors[row, k]) > NegligibleEntry));
    }

    private static Matrix<double> StressMatrix(RangeGraph graph, int[] sensors, int[] column)
    {
        IEnumerable<Link> withSensor = graph.Links.Where(link => !graph.IsAnchor[link.A] || !graph.IsAnchor[link.B]);
        Link[] links = [.. withSensor.DistinctBy(link => (Math.Min(link.A, link.B), Math.Max(link.A, link.B)))];
        var matrix = Matrix<double>.Build.Dense(sensors.Length, sensors.Length);
        foreach (var (link, tension) in links.Zip(RandomStress(graph, links, sensors)))
        {
            int a = column[link.A];
            int b = column[link.B];
            if (a != NoColumn)
                matrix[a, a] += tension;
            if (b != NoColumn)
                matrix[b, b] += tension;
            if (a != NoColumn && b != NoColumn)
            {
                matrix[a, b] = -tension;
                matrix[b, a] = -tension;
            }
        }
        return matrix;
    }

    // What is left of random tensions once all that a movement of the sensors could produce is taken out.
    private static double[] RandomStress(RangeGraph graph, Link[] links, int[] sensors)
    {
        var random = new SeededRandom(links.Length);
        double[] positions = Array.ConvertAll(graph.Given, _ => random.NextGaussian());
        double[] tensions = Array.ConvertAll(links, _ => random.NextGaussian());
        List<double[]> rigidityColumns = [];
        foreach (int sensor in sensors)
        {
            for (int axis = 0; axis < graph.Dimensions; axis++)
                rigidityColumns.Add(Array.ConvertAll(links, link => Stretch(link, sensor, axis)));
        }
        return Vector.Orthogonalised(tensions, Vector.Orthonormal(rigidityColumns));

        double Stretch(Link link, int sensor, int axis)
        {
            double difference = graph.At(positions, link.A)[axis] - graph.At(positions, link.B)[axis];
            if (link.A == sensor)
                return difference;
            return link.B == sensor ? -difference : 0;
        }
    }
}
