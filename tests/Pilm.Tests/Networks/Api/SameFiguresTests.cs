using System.Globalization;
using Pilm.Networks;
using static Pilm.Tests.Networks.Api.Surveys;

namespace Pilm.Tests.Networks.Api;

/// <summary>A network gives the same figures whether it is built, read, or solved by the tool.</summary>
public class SameFiguresTests
{
    [Fact]
    public void Every_kind_is_a_type_of_the_same_name_and_number() =>
        Assert.Equal(
            ObservationKind.All.Select(kind => ((int)kind.Number, kind.Name)),
            Enum.GetValues<ObservationType>().Select(type => ((int)type, Names.Of(type)))
        );

    [Theory, InlineData(null), InlineData("EPSG:25832")]
    public void The_village_is_the_same_when_built(string? projection)
    {
        var builder = new SurveyNetworkBuilder(CoordinateLayout.XY);
        foreach (var row in Written.Rows(Places.Village, "points.csv"))
        {
            PointParts held = row["fixed"] == "yes" ? PointParts.All : PointParts.None;
            builder.AddPoint(
                new SurveyPoint(row["id"])
                {
                    X = Cell(row, "x"),
                    Y = Cell(row, "y"),
                    Fixed = held,
                }
            );
        }
        foreach (var row in Written.Rows(Places.Village, "observations.csv"))
        {
            ObservationType type = Names.Parse<ObservationType>(row["kind"])!.Value;
            builder.AddObservation(
                new(type, row["from"], row["to"], row.Number("value"), row.Number("sigma")) { Third = row["third"] }
            );
        }

        var options = new NetworkOptions { Projection = projection, MeanHeight = projection is null ? null : 300 };
        AdjustedNetwork built = builder.Build(options).Adjust();
        Assert.Equal(projection is not null, built["Church"].Latitude is not null);
        Assert.Equal(SurveyNetwork.Read(Places.Village, options).Adjust().Figures(), built.Figures());
    }

    [Fact]
    public void Sets_heights_groups_and_constraints_are_the_same_when_built()
    {
        using var scratch = new Scratch();
        string folder = scratch.Network(
            "id,x,y,z,fixed,sigma\nA,0,0,10,yes,\nB,100,0,12,xy,\nC,0,100,11,,0.01\nP,,,,,",
            """
            kind,from,to,value,sigma,set,from_height,to_height,group,correlations
            direction,A,B,10,0.001,1,,,,
            direction,A,P,325.001,0.001,1,,,,
            direction,A,C,200,0.001,2,,,,
            direction,A,P,245.002,0.001,2,,,,
            slope-distance,A,B,100.031,0.002,,1.5,2,,
            dh,A,B,2.001,0.002,,,,,
            dx,A,P,50.002,0.004,,,,v,0.3 -0.2
            dy,A,P,49.997,0.005,,,,v,0.1
            dz,A,P,3,0.01,,,,v,
            """,
            "kind,from,to,value,sigma\ndistance,B,P,70.71,1e-5"
        );

        var builder = new SurveyNetworkBuilder(CoordinateLayout.XYZ);
        builder.AddPoint(
            new SurveyPoint("A")
            {
                X = 0,
                Y = 0,
                Z = 10,
                Fixed = PointParts.All,
            }
        );
        builder.AddPoint(
            new SurveyPoint("B")
            {
                X = 100,
                Y = 0,
                Z = 12,
                Fixed = PointParts.Horizontal,
            }
        );
        builder.AddPoint(
            new SurveyPoint("C")
            {
                X = 0,
                Y = 100,
                Z = 11,
                Sigma = 0.01,
            }
        );
        builder.AddPoint(new SurveyPoint("P"));
        builder.AddObservation(new(ObservationType.Direction, "A", "B", 10, 0.001) { Set = "1" });
        builder.AddObservation(new(ObservationType.Direction, "A", "P", 325.001, 0.001) { Set = "1" });
        builder.AddObservation(new(ObservationType.Direction, "A", "C", 200, 0.001) { Set = "2" });
        builder.AddObservation(new(ObservationType.Direction, "A", "P", 245.002, 0.001) { Set = "2" });
        builder.AddObservation(
            new(ObservationType.SlopeDistance, "A", "B", 100.031, 0.002) { FromHeight = 1.5, ToHeight = 2 }
        );
        builder.Observe(ObservationType.Dh, "A", "B", 2.001, 0.002);
        builder.AddCorrelated(
            [
                new(ObservationType.Dx, "A", "P", 50.002, 0.004),
                new(ObservationType.Dy, "A", "P", 49.997, 0.005),
                new(ObservationType.Dz, "A", "P", 3, 0.01),
            ],
            new[,]
            {
                { 1, 0.3, -0.2 },
                { 0.3, 1, 0.1 },
                { -0.2, 0.1, 1 },
            }
        );
        builder.AddConstraint(new(ObservationType.Distance, "B", "P", 70.71, 1e-5));

        AdjustedNetwork built = builder.Build().Adjust();
        Assert.True(built.IsUsable);
        Assert.Single(built.Observations, observation => observation.Status == ObservationStatus.Constraint);
        Assert.Equal(SurveyNetwork.Read(folder).Adjust().Figures(), built.Figures());
    }

    [Theory, InlineData("#1"), InlineData("a,b;c"), InlineData("the \"old\" mill"), InlineData("Žleb")]
    public void An_id_may_hold_what_a_file_would_have_to_quote(string id)
    {
        SurveyNetworkBuilder builder = Levelling(1);
        builder.AddPoint(new SurveyPoint(id));
        builder.Observe(ObservationType.Dh, id, "B", -2, 0.002);
        AssertNear(103, builder.Build().Adjust()[id].Z);
    }

    [Fact]
    public void The_culture_of_the_program_changes_nothing()
    {
        string[] expected = AdjustAll();
        CultureInfo usual = CultureInfo.CurrentCulture;
        var foreign = (CultureInfo)usual.Clone();
        foreign.NumberFormat.NumberDecimalSeparator = ",";
        foreign.NumberFormat.NumberGroupSeparator = ".";
        foreign.NumberFormat.NegativeSign = "−";
        CultureInfo.CurrentCulture = foreign;
        try
        {
            Assert.Equal(expected, AdjustAll());
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }

        static string[] AdjustAll()
        {
            using var scratch = new Scratch();
            SurveyNetwork[] networks =
            [
                Levelling(-1.501, -1.499).Build(),
                SurveyNetwork.Read(Places.Village),
                SurveyNetwork.Read(scratch.Write("survey.gkf", GamaTests.Sample)),
                SurveyNetwork.Read(Highlands, HighlandsGeoid),
            ];
            return Array.ConvertAll(networks, network => network.Adjust().Figures());
        }
    }

    [Fact]
    public void The_tool_writes_the_same_figures_on_the_ellipsoid()
    {
        using var scratch = new Scratch();
        Outcome.Of("solve", Highlands, "--geoid", HighlandsGeoid.Geoid!, "--out", scratch["out"]).Expect(0);
        AssertWritten(scratch["out"], SurveyNetwork.Read(Highlands, HighlandsGeoid).Adjust());
    }

    [Fact]
    public void Repeated_ranges_are_averaged_or_kept_apart_as_by_the_tool()
    {
        using var scratch = new Scratch();
        string folder = scratch.Network(
            "id,x,y,fixed\nA,0,0,yes\nB,80,0,yes\nC,0,60,yes\nP,,,",
            "kind,from,to,value,sigma\nrange,A,P,50.01,0.01\nrange,A,P,49.99,0.01\nrange,A,P,51,0.01\n"
                + "range,B,P,50,0.01\nrange,C,P,50,0.01\nrange,C,P,50.01,0.01"
        );
        Outcome.Of("solve", folder, "--out", scratch["plain"]).Expect(0);
        Outcome.Of("solve", folder, "--out", scratch["snooped"], "--snoop").Expect(0);

        SurveyNetwork network = SurveyNetwork.Read(folder);
        AdjustedNetwork snooped = network.Adjust(new AdjustmentOptions { Snoop = true });
        Assert.Equal(ObservationStatus.Rejected, snooped.Observations[2].Status);
        AssertWritten(scratch["snooped"], snooped);
        AssertWritten(scratch["plain"], network.Adjust());
    }

    private static double? Cell(Dictionary<string, string> row, string column) =>
        row.GetValueOrDefault(column) is null or "" ? null : row.Number(column);

    private static void AssertWritten(string folder, AdjustedNetwork result)
    {
        Assert.Equal((double)Written.Summary(folder)["cost"]!, result.Cost);
        var points = Written.Rows(folder, "points.csv");
        Assert.Equal(points.Select(row => row["id"]), result.Points.Select(point => point.Id));
        foreach (var (row, p) in points.Zip(result.Points))
        {
            AssertCells(row, "x y z latitude longitude", p.X, p.Y, p.Z, p.Latitude, p.Longitude);
            AssertCells(row, "height orthometric_height", p.EllipsoidalHeight, p.OrthometricHeight);
            AssertCells(row, "sx sy sz", p.SigmaX, p.SigmaY, p.SigmaZ);
            AssertCells(row, "s_east s_north s_up", p.SigmaEast, p.SigmaNorth, p.SigmaUp);
            AssertCells(row, "ellipse_a ellipse_b", p.Ellipse?.SemiMajor, p.Ellipse?.SemiMinor);
        }

        var residuals = Written.Rows(folder, "residuals.csv");
        Assert.Equal(residuals.Length, result.Observations.Count);
        foreach (var (row, o) in residuals.Zip(result.Observations))
        {
            Assert.Equal((row["kind"], row["status"]), (Names.Of(o.Type), Names.Of(o.Status)));
            Assert.Equal((row["from"], row["to"], row["third"]), (o.From, o.To ?? "", o.Third ?? ""));
            AssertCells(row, "line value sigma residual weight", o.Line, o.Value, o.Sigma, o.Residual, o.Weight);
            AssertCells(row, "redundancy standardised", o.Redundancy, o.StandardisedResidual);
            AssertCells(row, "mde", o.MinimalDetectableError);
        }
    }

    // Each to the last decimal that its cell has.
    private static void AssertCells(Dictionary<string, string> row, string columns, params double?[] figures)
    {
        foreach (var (column, figure) in columns.Split(' ').Zip(figures))
        {
            if (Cell(row, column) is double written)
                AssertNear(written, figure, Math.Pow(10, -row[column].Split('.').Skip(1).Sum(part => part.Length)));
            else
                Assert.Null(figure);
        }
    }
}
