using System.Numerics;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Networks.Modelling.Distortion;
using Pilm.Sparse;
using Pilm.Sparse.Vectors;

namespace Pilm.Networks.Preparation.Distortion;

/// <summary>
/// Small pieces of the survey, spread over the map. How their shapes miss those on the map tells its fine distortion.
/// </summary>
/// <param name="variables">Of the survey.</param>
/// <param name="x">The values at which to linearise.</param>
/// <param name="map">With the placement of its field.</param>
internal sealed class SurveyWindows(NetworkVariables variables, double[] x, OldMap map)
{
    private const int RowsInWindow = 48;
    private const int MaxPointsInWindow = 40;

    // So many settle a variance to a few per cent.
    private const int MaxRows = 5000;

    // Of a coordinate that no vertex gives, in square metres, and of an orientation or a calibration.
    private const double VagueCoordinate = 100;
    private const double VagueOther = 1e-2;

    // Its multiples spread evenly over the ties, however many are taken.
    private const double GoldenRatio = 0.618_033_988_749_895;

    private readonly Network _network = variables.Network;
    private readonly Incidence _incidence = new(variables.Network);
    private readonly int[] _vertexOf = map.VertexOfPoints(variables.Network.Points.Length);
    private readonly HashSet<int> _taken = [];

    /// <param name="parts">Each at a variance of one.</param>
    public List<VarianceWindow> Windows(FieldCovariance[] parts)
    {
        List<VarianceWindow> windows = [];
        int rowCount = 0;
        for (int draw = 0; draw < 3 * map.Ties.Length && rowCount < MaxRows; draw++)
        {
            int seed = map.Ties[(int)(draw * GoldenRatio % 1 * map.Ties.Length)].Point;
            if (_taken.Contains(seed) || RowsAround(seed) is not [_, ..] rows)
                continue;
            windows.Add(WindowOf(rows, parts));
            rowCount += rows.Length;
        }
        return windows;
    }

    // Grows along the observations, always by the point nearest to the seed. A tied point serves only one window.
    private int[] RowsAround(int seed)
    {
        HashSet<int> inside = [];
        HashSet<int> seen = [seed];
        List<int> rows = [];
        var open = new PriorityQueue<int, double>([(seed, 0.0)]);
        while (rows.Count < RowsInWindow && inside.Count < MaxPointsInWindow && open.TryDequeue(out int point, out _))
        {
            inside.Add(point);
            if (_vertexOf[point] != OldMap.Untied)
                _taken.Add(point);
            foreach (int row in _incidence.ObservationsAt(point).Where(IsShape))
            {
                int[] ends = _network.Observations[row].Points;
                if (ends.All(inside.Contains))
                    rows.Add(row);
                foreach (int end in ends.Where(end => !_taken.Contains(end) && seen.Add(end)))
                    open.Enqueue(end, (ValuesOf(end) - ValuesOf(seed)).Magnitude);
            }
        }
        return [.. rows.Take(2 * RowsInWindow)];
    }

    private bool IsShape(int row) =>
        _network.Observations[row] is { Use: Use.Observed, PointCount: > 1, Kind: var kind }
        && kind.Needs(_network.Layout).Has(Parts.Plane);

    private Complex ValuesOf(int point) => variables.ValuesOf(point, x, absent: 0).InPlane;

    private VarianceWindow WindowOf(int[] rows, FieldCovariance[] parts)
    {
        int size = rows.Length;
        var (misclosures, columns) = Linearise(rows);
        var known = new double[size * size];
        OrderedDictionary<int, (double[] X, double[] Y)> tied = [];
        foreach (var ((variable, component), column) in columns)
        {
            int point = variables.PointOf(variable);
            Parts part = variables.PartOf(variable);
            if (part != Parts.Plane || _vertexOf[point] == OldMap.Untied)
                AddOuter(known, column, part == Parts.None ? VagueOther : VagueCoordinate);
            else if (component == 0)
                tied[point] = (column, columns[new Unknown(variable, 1)]);
        }
        foreach (var (point, (alongX, alongY)) in tied)
        {
            Complex toMap = variables.ToPlane(map.Field!.Place(map.Vertices[_vertexOf[point]])) - ValuesOf(point);
            Model.Vector.AddMultiple(misclosures, toMap.Real, alongX);
            Model.Vector.AddMultiple(misclosures, toMap.Imaginary, alongY);
        }

        int[] vertices = [.. tied.Keys.Select(point => _vertexOf[point])];
        double[][] slopes =
        [
            [.. tied.Values.SelectMany(of => of.X)],
            [.. tied.Values.SelectMany(of => of.Y)],
        ];
        var ofSurvey = new double[size * size];
        for (int row = 0; row < size; row++)
            ofSurvey[row * size + row] = 1;

        // One wrong tie spoils two sides of a triangle.
        return new VarianceWindow([misclosures], known, [.. parts.Select(Propagated), ofSurvey])
        {
            MaxBlunders = (2 * size + 2) / 3,
        };

        double[] Propagated(FieldCovariance part)
        {
            var sum = new double[vertices.Length == 0 ? 0 : size * size];
            var among = new DenseBlock(part.Among(vertices), vertices.Length, vertices.Length);
            foreach (double[] ofAxis in vertices.Length == 0 ? [] : slopes)
            {
                var block = new DenseBlock(ofAxis, vertices.Length, size);
                var carried = new DenseBlock(DenseProduct.Of(among, block), vertices.Length, size);
                DenseProduct.Add(1, block.Transposed, carried, sum, size);
            }
            return sum;
        }
    }

    private static void AddOuter(double[] matrix, double[] column, double variance)
    {
        for (int row = 0; row < column.Length; row++)
            Model.Vector.AddMultiple(matrix.AsSpan(row * column.Length, column.Length), variance * column[row], column);
    }

    // The weighted residuals, and the columns of their Jacobian.
    private (double[] Residuals, OrderedDictionary<Unknown, double[]> Columns) Linearise(int[] rows)
    {
        var residuals = new double[rows.Length];
        OrderedDictionary<Unknown, double[]> columns = [];
        Observation[] observations = Indices.Gather(_network.Observations, rows);
        foreach (ObservedBatch batch in new NetworkTerms(variables).Separately(observations, Use.Observed))
        {
            using var terms = new TermReader(batch.Terms, variables.Offset, x, withJacobians: true);
            while (terms.Read())
            {
                int entry = 0;
                for (int term = 0; term < terms.Count; term++)
                {
                    int row = batch.Observations[terms.First + term];
                    residuals[row] = terms.Residuals[term];
                    int[] taken = batch.Terms.VariablesOf(terms.First + term).ToArray();
                    foreach (Unknown unknown in taken.SelectMany(variables.UnknownsOf))
                    {
                        columns.TryAdd(unknown, new double[rows.Length]);
                        columns[unknown][row] = terms.Jacobians[entry++];
                    }
                }
            }
        }
        return (residuals, columns);
    }
}
