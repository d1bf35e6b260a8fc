using Pilm.Jobs;
using Pilm.Model;
using Pilm.Model.Derivatives;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Jobs;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;
using Pilm.Networks.Statistics;
using Pilm.Tests.Geodetic;

namespace Pilm.Tests.Networks;

/// <summary>
/// What every kind must have. The kinds are found by reflection, so a half-registered one fails here.
/// </summary>
public class ObservationKindTests
{
    // From A, B lies 5 m due north, and C lies 3 m east, 4 m north and 12 m up.
    private const string Points = "id,x,y,z,fixed\nA,10,20,1,1\nB,10,25,1,1\nC,13,24,13,1";

    // Each reading is too large by this, so that the residual shows its sign.
    private const double Error = 0.25;

    private static readonly Example[] Examples =
    [
        new("distance", "A,C,", 5),
        new("range", "A,C,", 13),
        new("angle", "A,B,C", 36.869897645844),
        new("angle", "A,C,B", 323.130102354156),
        new("offset", "A,B,C", 3),
        new("offset", "B,A,C", -3),
        new("line-distance", "B,A,C", 3),
        new("azimuth", "C,A,", 216.869897645844),
        new("direction", "A,C,", 46.869897645844, OtherRows: "direction,A,B,,10,0.00001"),
        new("zenith", "A,C,", 22.619864948040),
        new("zenith", "A,C,", 337.380135051960),
        new("dh", "C,A,", -12),
        new("slope-distance", "C,A,", 13),
        new("dx", "A,C,", 3),
        new("dy", "A,C,", 4),
        new("dz", "A,C,", 12),
        new("x", "C,,", 13),
        new("y", "C,,", 24),
        new("z", "A,,", 1),
        new("vertical-angle", "C,A,", -67.380135051960),
        new("grid-bearing", "C,A,", 216.869897645844),
    ];

    public static TheoryData<string> Names { get; } =
    [.. ObservationKind.All.Where(kind => kind.IsInput).Select(kind => kind.Name)];

    public static TheoryData<string> FlatNames { get; } =
    [.. ObservationKind.All.Where(kind => kind is { IsInput: true } and not GeodeticKind).Select(kind => kind.Name)];

    [Fact]
    public void Every_kind_is_listed_at_its_number_under_a_name_of_its_own()
    {
        IEnumerable<Type> written = typeof(ObservationKind)
            .Assembly.GetTypes()
            .Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(ObservationKind)));
        Assert.Empty(written.Except(ObservationKind.All.Select(kind => kind.GetType())));
        Assert.Equal(
            Enumerable.Range(0, ObservationKind.All.Length),
            ObservationKind.All.Select(kind => (int)kind.Number)
        );
        Assert.Distinct(ObservationKind.All.Select(kind => Pilm.Networks.Input.Csv.Column.Simplify(kind.Name)));
        Assert.Distinct(FlatEarth.Residuals().Select(residual => residual.Name));
    }

    [Fact]
    public void The_stored_numbers_never_change()
    {
        string[] stored =
        [
            .. "distance range angle offset line-distance azimuth direction zenith dh slope-distance".Split(' '),
            .. "dx dy dz x y z".Split(' '),
            .. "astronomic-azimuth vertical-angle ellipsoid-chord ellipsoid-arc sea-level-arc orthometric-height".Split(
                ' '
            ),
            .. "ellipsoidal-height latitude longitude astronomic-latitude astronomic-longitude".Split(' '),
            .. "geocentric-dx geocentric-dy geocentric-dz geocentric-x geocentric-y geocentric-z".Split(' '),
            .. "grid-bearing map-x map-y".Split(' '),
        ];
        Assert.Equal(stored, ObservationKind.All.Take(stored.Length).Select(kind => kind.Name));
    }

    [Theory, MemberData(nameof(Names))]
    public void The_manual_describes_it(string name)
    {
        bool isGeodetic = Array.Find(ObservationKind.All, kind => kind.Name == name) is GeodeticKind;
        IEnumerable<string> table = File.ReadLines(
                Path.Combine(Places.Root, "docs", isGeodetic ? "geodesy.md" : "input.md")
            )
            .SkipWhile(line => !line.StartsWith("| kind | value |", StringComparison.Ordinal))
            .TakeWhile(line => line != "");
        Assert.Contains(table, row => row.Split('|')[1].Contains($"`{name}`", StringComparison.Ordinal));
    }

    [Theory, MemberData(nameof(FlatNames))]
    public void It_is_read_from_CSV_and_stored_and_measures_what_the_manual_says(string name)
    {
        Example[] examples = Array.FindAll(Examples, example => example.Kind == name);
        Assert.NotEmpty(examples);
        foreach (Example example in examples)
        {
            using var scratch = new Scratch();
            string rows = $"{name},{example.Points},{example.Value + Error},1\n{example.OtherRows}";
            NetworkJob job = Given.Job(scratch.Network(Points, $"kind,from,to,third,value,sigma\n{rows}"));
            Adjustment result = Given.Reloaded(job).Adjust(new RunSettings());
            Assert.Equal(name, result.Observations[0].Kind.Name);
            Assert.Equal(-Error, result.Residuals[0] / result.Observations[0].Unit.Size, 9);
        }
    }

    [Fact]
    public void The_simulated_surveys_measure_every_geodetic_kind()
    {
        using var scratch = new Scratch();
        var survey = new GeodeticSurvey(default, GeodeticSurvey.AllTypes);
        var options = new NetworkOptions { Geoid = survey.WriteGeoid(scratch) };
        Network network = SurveyNetwork.Read(survey.WriteDna(scratch), options).JobFor(new RunSettings()).Network;
        Assert.Empty(ObservationKind.All.OfType<GeodeticKind>().Except(network.Observations.Select(o => o.Kind)));
    }

    [Theory, MemberData(nameof(Names))]
    public void On_the_ellipsoid_its_term_has_a_true_Jacobian_and_survives_the_wire(string name)
    {
        ObservationKind kind = Assert.Single(ObservationKind.All, listed => listed.Name == name);
        Network network = NetworkOfOne(kind, Layout.XYZ);
        var chart = Chart.Around(Ellipsoid.Grs80, [Geographic.OfDegrees(50, 30)]);
        network.Reference = new GeodeticReference(CoordinateSystem.Default, chart)
        {
            Geoid = [.. network.Points.Select(point => new GeoidValue(point.X, 0.01, -0.02))],
        };
        network.SightBend = 1e-3;
        if (kind is PositionKind position)
            network.Observations[0].Value += chart.Origin[position.Axis];

        // Off the chart's axes, where a latitude would not change with x, and differences would give only rounding.
        foreach (ref Point point in network.Points.AsSpan())
            point.Position = kind is GeographicKind ? 1e5 * point.Position : point.Position;

        var variables = new NetworkVariables(network);
        TermBatch batch = Assert
            .Single(new NetworkTerms(variables).Separately(network.Observations, Use.Observed))
            .Terms;
        Assert.Equal(batch.Kind.Sizes, batch.Variables.Select(v => variables.Sizes[v]));
        Assert.Empty(TermChecks.WrongDerivatives(batch, variables.Offset, variables.Start, 1e-5));
        Given.AssertSurvivesTheWire(batch, variables.Offset, variables.Start);
    }

    [Theory, MemberData(nameof(FlatNames))]
    public void In_every_layout_its_term_takes_what_it_needs_has_a_true_Jacobian_and_survives_the_wire(string name)
    {
        ObservationKind kind = Assert.Single(ObservationKind.All, listed => listed.Name == name);
        foreach (Layout layout in Enum.GetValues<Layout>())
        {
            var variables = new NetworkVariables(NetworkOfOne(kind, layout));
            Equation equation = kind.OnFlatEarth(layout);
            int[] taken = [.. Enumerable.Repeat(NetworkVariables.None, equation.Residual.Arity)];
            double[] data = [.. Enumerable.Repeat(double.NaN, equation.Residual.DataLength)];
            var term = new TermWriter(variables.TermContext, taken, data);
            equation.Write(variables.Network.Observations[0], ref term);

            Assert.Equal(Enumerable.Range(0, variables.Sizes.Length), taken.Order());
            Assert.Equal(equation.Residual.Sizes, taken.Select(v => variables.Sizes[v]));
            Assert.DoesNotContain(double.NaN, data);
            var batch = new TermBatch(equation.Residual, taken, data);
            Assert.Empty(TermChecks.WrongDerivatives(batch, variables.Offset, variables.Start, 1e-5));
            Given.AssertSurvivesTheWire(batch, variables.Offset, variables.Start);
        }
    }

    // Its points have just the parts that the kind says it needs.
    private static Network NetworkOfOne(ObservationKind kind, Layout layout)
    {
        Role plane = kind.Needs(layout).Has(Parts.Plane) ? Role.Free : Role.Unused;
        Role height = kind.Needs(layout).Has(Parts.Height) ? Role.Free : Role.Unused;
        Point[] points =
        [
            new(1, 2, 3, 1, plane, height),
            new(4, 7, 5, 2, plane, height),
            new(6, 3, 9, 3, plane, height),
        ];
        var observation = new Observation(
            kind,
            value: 0.7,
            sigma: 0.5,
            from: 0,
            to: kind.PointCount > 1 ? 1 : Observation.None
        );
        if (kind.PointCount > 2)
            observation.ThirdPoint = 2;
        if (kind.HasSet)
            observation.Set = 0;
        return new Network
        {
            Ids = new IdTable(),
            Points = points[..kind.PointCount],
            Observations = [observation],
            Layout = layout,
            Files = [],
            SetCount = kind.HasSet ? 1 : 0,
        };
    }

    private sealed record Example(string Kind, string Points, double Value, string OtherRows = "");
}
