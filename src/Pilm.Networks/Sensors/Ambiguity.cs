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

    // Enough to tell two minima apart.
    private const int Refinements = 30;

    // Smaller differences in cost are what the refinement leaves unfinished.
    private const double MinRidge = 0.01;

    private const int NoColumn = -1;

    public static HashSet<int> Find(RangeGraph graph, Placement placement)
    {
        var mesh = new Mesh(graph, placement.Bias, placement.Scale);
        Coordinates[] positions = mesh.Space.Unpack(placement.Positions);
        bool canMirror = graph.Count + graph.FarAnchorCount > graph.Dimensions + 1;
        HashSet<int> ambiguous =
        [
            .. graph.Sensors.Where(node =>
                HasTooFewNeighbours(graph, node) || (canMirror && HasMirrorImage(mesh, positions, node))
            ),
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

    // A sensor whose neighbours lie nearly in a line, or a plane, fits almost as well on the other side of them.
    private static bool HasMirrorImage(Mesh mesh, Coordinates[] positions, int node)
    {
        Mirror mirror = BestMirror(mesh.Space, Array.ConvertAll(mesh[node], other => positions[other.Node]));
        Coordinates here = Refine(positions[node], mesh[node], positions);
        Coordinates there = Refine(mirror.Reflect(positions[node]), mesh[node], positions);

        // Two positions are distinct only if a ridge lies between them.
        bool areDistinct = Cost(0.5 * (here + there)) > Math.Max(Cost(here), Cost(there)) + MinRidge;
        return areDistinct && Cost(there) - Cost(here) < Multistart.ClearlyWorse;

        double Cost(Coordinates position) => Mesh.Cost(position, mesh[node], positions);
    }

    // Exactly, where the localiser's is only near, since the studies' seeded layouts rest on it.
    private static Mirror BestMirror(Space space, Coordinates[] places)
    {
        Coordinates centroid = Space.Mean(places, Vector.Filled(places.Length, 1));
        var offsets = Matrix<double>.Build.Dense(places.Length, space.Dimensions, (i, k) =>
            (places[i] - centroid)[(Axis)k]
        );
        var eigen = offsets.TransposeThisAndMultiply(offsets).Evd(Symmetricity.Symmetric);
        return new Mirror(centroid, space.Unpack([.. eigen.EigenVectors.Column(0)])[0]);
    }

    // Each step goes to the mean of the positions that the links ask for, and never raises the cost.
    private static Coordinates Refine(Coordinates position, Neighbour[] neighbours, Coordinates[] positions)
    {
        double[] weights = Array.ConvertAll(neighbours, other => other.Weight);
        for (int step = 0; step < Refinements; step++)
            position = Space.Mean(Array.ConvertAll(neighbours, AskedBy), weights);
        return position;

        Coordinates AskedBy(Neighbour other)
        {
            Coordinates line = position - positions[other.Node];
            return positions[other.Node] + (line.Norm() > 0 ? other.Length / line.Norm() : 0) * line;
        }
    }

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
