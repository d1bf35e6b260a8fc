using System.Globalization;
using System.Numerics;
using System.Text;
using MathNet.Numerics.LinearAlgebra;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Formats;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;
using Pilm.Sparse;

namespace Pilm.Tests.Distortion;

/// <summary>Measurements of a map's true vertices, as rows of CSV files. A tied point is named by its vertex.</summary>
internal sealed class MapSurvey(OldMap map, Complex[] truth)
{
    public OldMap Map { get; set; } = map;

    public Complex[] Truth => truth;

    /// <summary>By id, the rest of the row: x, y, sigma and fixed.</summary>
    public OrderedDictionary<string, string> Points { get; private set; } = [];

    /// <summary>Of kind, from, to, value and sigma.</summary>
    public List<string> Observations { get; } = [];

    /// <summary>By id, the vertex.</summary>
    public Dictionary<string, int> Ties { get; } = [];

    /// <summary>By vertex, as measured.</summary>
    public OrderedDictionary<int, Complex> Control { get; } = [];

    public static string Text(FormattableString row) => row.ToString(CultureInfo.InvariantCulture);

    /// <summary>Returns the point's id.</summary>
    public string Tie(int vertex)
    {
        Points.TryAdd($"V{vertex}", ",,,");
        Ties.TryAdd($"V{vertex}", vertex);
        return $"V{vertex}";
    }

    public void AddControl(int vertex, Complex error, double sigma)
    {
        Complex at = Control[vertex] = truth[vertex] + error;
        Points[Tie(vertex)] = Text($"{at.Real},{at.Imaginary},{sigma},");
    }

    public void AddLength(int a, int b, double error) =>
        Observations.Add(
            Text($"distance,{Tie(a)},{Tie(b)},{(truth[a] - truth[b]).Magnitude + error},{SimulatedTown.TapeSigma}")
        );

    /// <summary>A fixed station off the map, with a fixed backsight, which sights vertices.</summary>
    public void AddStation(string id, Complex at, int[] vertices, SeededRandom random)
    {
        const double Degrees = 0.003;
        const double Metres = 0.005;
        Complex backsight = at + 80;
        Points[id] = Text($"{at.Real},{at.Imaginary},,1");
        Points[$"{id}b"] = Text($"{backsight.Real},{backsight.Imaginary},,1");
        Sight($"{id}b", backsight);
        foreach (int vertex in vertices)
        {
            Sight(Tie(vertex), truth[vertex]);
            Control[vertex] = truth[vertex];
        }

        void Sight(string target, Complex place)
        {
            double reading = 180 - double.RadiansToDegrees((place - at).Phase) + Degrees * random.NextGaussian();
            double length = (place - at).Magnitude + Metres * random.NextGaussian();
            Observations.Add(Text($"direction,{id},{target},{reading},{Degrees}"));
            Observations.Add(Text($"distance,{id},{target},{length},{Metres}"));
        }
    }

    public void ReverseRows()
    {
        Points = new(Points.Reverse());
        Observations.Reverse();
    }

    public NetworkJob Job(NetworkOptions? options = null)
    {
        options ??= new NetworkOptions();
        using var scratch = new Scratch();
        var points = new StringBuilder("id,x,y,sigma,fixed\n").AppendJoin(
            '\n',
            Points.Select(p => $"{p.Key},{p.Value}")
        );
        string path = scratch.Network($"{points}", $"kind,from,to,value,sigma\n{string.Join('\n', Observations)}");
        return SurveyNetwork.From(Read, options, path).JobFor(new RunSettings());

        RawNetwork Read()
        {
            RawNetwork raw = InputFormats.Of(path, options.Wording).Read(path, options.Load());
            IEnumerable<int> tied = Enumerable
                .Range(0, raw.Network.Points.Length)
                .Where(p => Ties.ContainsKey(raw.Network.Ids[p]));
            raw.Network.Map = Map with
            {
                Ties = [.. tied.Select(point => new MapTie(point, Ties[raw.Network.Ids[point]]))],
            };
            return raw;
        }
    }

    public Adjustment Adjusted(RunSettings? settings = null) => Job().Adjust(settings ?? new RunSettings());

    /// <summary>The root mean square over all vertices.</summary>
    public double ErrorOf(Complex[] vertices) =>
        Math.Sqrt(vertices.Zip(truth, (found, real) => Math.Pow((found - real).Magnitude, 2)).Average());

    /// <summary>The error of a thin-plate spline through the control.</summary>
    public double RubberSheetError()
    {
        Complex[] at = [.. Control.Keys.Select(vertex => Map.Vertices[vertex])];
        var system = CreateMatrix.Dense<double>(at.Length + 3, at.Length + 3);
        var shifts = CreateMatrix.Dense<double>(at.Length + 3, 2);
        foreach (var (row, measured) in Control.Values.Index())
        {
            system.SetRow(row, Basis(at[row]));
            system.SetColumn(row, Basis(at[row]));
            shifts.SetRow(row, [(measured - at[row]).Real, (measured - at[row]).Imaginary]);
        }
        Matrix<double> weights = system.Solve(shifts);
        return ErrorOf(
            Array.ConvertAll(Map.Vertices, vertex => vertex + Shift(CreateVector.Dense(Basis(vertex)) * weights))
        );

        static Complex Shift(MathNet.Numerics.LinearAlgebra.Vector<double> xy) => new(xy[0], xy[1]);
        double[] Basis(Complex place) =>
            [
                .. at.Select(knot => (place - knot).Magnitude / 100).Select(r => r > 0 ? r * r * Math.Log(r) : 0),
                1,
                (place - at[0]).Real / 100,
                (place - at[0]).Imaginary / 100,
            ];
    }

    /// <summary>The share of the true vertices that lie in their ellipses of 95 %.</summary>
    public double Coverage(Adjustment result)
    {
        double factor = result.Precision!.Basis.EllipseFactor();
        return truth
            .Select((real, vertex) => Sigmas(result.Map!.Vertices[vertex] - real, result.Map.PrecisionOf!(vertex)))
            .Average(sigmas => sigmas <= factor ? 1.0 : 0);

        static double Sigmas(Complex error, PointPrecision ellipse)
        {
            Complex along = error * Complex.FromPolarCoordinates(1, ellipse.Azimuth - Math.PI / 2);
            return error == 0 ? 0 : double.Hypot(along.Real / ellipse.Major, along.Imaginary / ellipse.Minor);
        }
    }

    /// <summary>Each parcel's error of area, in its standard deviations.</summary>
    public double[] AreaErrors(ImprovedMap improved) =>
        [
            .. improved.AreaSigmas.Select(
                (sigma, parcel) => (Area(improved.Vertices, parcel) - Area(truth, parcel)) / sigma
            ),
        ];

    private double Area(Complex[] vertices, int parcel)
    {
        double twice = 0;
        for (int ring = Map.ParcelStarts[parcel]; ring < Map.ParcelStarts[parcel + 1]; ring++)
        {
            Complex[] around = Indices.Gather(
                vertices,
                Map.RingVertices.AsSpan(Map.RingStarts[ring]..Map.RingStarts[ring + 1])
            );
            twice += around
                .Zip(around.Skip(1), (a, b) => (Complex.Conjugate(a - around[0]) * (b - around[0])).Imaginary)
                .Sum();
        }
        return twice / 2;
    }
}
