using System.Globalization;

namespace Pilm.Samples;

/// <summary>The poses and edges of a g2o file, in the plane or in space. The first pose is held.</summary>
internal sealed class G2oGraph
{
    public G2oGraph(string path)
    {
        var lines = File.ReadLines(path)
            .Select(line => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words.Length > 0 && !words[0].StartsWith('#'))
            .ToLookup(words => words[0], words => Array.ConvertAll(words[1..], Number));
        if (
            lines.FirstOrDefault(tag =>
                tag.Key is not ("VERTEX_SE2" or "VERTEX_SE3:QUAT" or "EDGE_SE2" or "EDGE_SE3:QUAT" or "FIX")
            ) is
            { } other
        )
            throw new InvalidDataException(
                $"{path} has lines of the type {other.Key}, which this sample does not read."
            );

        foreach (double[] vertex in lines["VERTEX_SE2"])
            Poses[(int)vertex[0]] = Problem.AddVariable(Manifold.Pose2, vertex.AsSpan(1));
        foreach (double[] vertex in lines["VERTEX_SE3:QUAT"])
            Poses[(int)vertex[0]] = Problem.AddVariable(Manifold.Pose3, vertex.AsSpan(1));
        if (Poses.Count == 0)
            StartFromOdometry(lines["EDGE_SE2"]);
        foreach (double id in lines["FIX"].SelectMany(ids => ids).DefaultIfEmpty(Poses.Keys.Min()))
            Poses[(int)id].IsFixed = true;

        foreach (double[] e in lines["EDGE_SE2"])
            Problem.AddResidual(new PlaneEdge(e[2], e[3], e[4]), EndsOf(e), NoiseOf(e[5..], order: 3));
        foreach (double[] e in lines["EDGE_SE3:QUAT"])
            Problem.AddResidual(
                new SpaceEdge(e[2], e[3], e[4], e[5], e[6], e[7], e[8]),
                EndsOf(e),
                NoiseOf(e[9..], order: 6)
            );
    }

    public LeastSquaresProblem Problem { get; } = new();

    public Dictionary<int, Variable> Poses { get; } = [];

    private static double Number(string word) => double.Parse(word, CultureInfo.InvariantCulture);

    private static Noise NoiseOf(double[] upperTriangle, int order)
    {
        var information = new double[order, order];
        int next = 0;
        for (int i = 0; i < order; i++)
        {
            for (int j = i; j < order; j++)
                information[i, j] = information[j, i] = upperTriangle[next++];
        }

        return Noise.Information(information);
    }

    private Variable[] EndsOf(double[] edge) => [Poses[(int)edge[0]], Poses[(int)edge[1]]];

    private void StartFromOdometry(IEnumerable<double[]> edges)
    {
        Poses[0] = Problem.AddVariable(Manifold.Pose2, 0, 0, 0);
        foreach (
            double[] edge in edges
                .Where(edge => edge[1] == edge[0] + 1)
                .DistinctBy(edge => edge[0])
                .OrderBy(edge => edge[0])
        )
        {
            double[] from = Poses[(int)edge[0]].GetValues();
            var (sin, cos) = Math.SinCos(from[2]);
            double x = from[0] + cos * edge[2] - sin * edge[3];
            double y = from[1] + sin * edge[2] + cos * edge[3];
            Poses[(int)edge[1]] = Problem.AddVariable(Manifold.Pose2, x, y, from[2] + edge[4]);
        }
    }
}
