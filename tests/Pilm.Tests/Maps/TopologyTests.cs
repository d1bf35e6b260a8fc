using System.Numerics;
using Pilm.Maps.Topology;
using Pilm.Networks;

namespace Pilm.Tests.Maps;

/// <summary>NetTopologySuite judges what the mender leaves.</summary>
public class TopologyTests
{
    [Theory]
    [InlineData("POLYGON ((0 0,50 0,50 10,26 10,25 0.03,24 10,0 10,0 0))")]
    [InlineData("POLYGON ((0 0,50 0,20 0.01,0 0))")]
    [InlineData("POLYGON ((0 0,50 0,50 0.1,30 0.1,20 0.1,0 0.1,0 0))")]
    [InlineData("POLYGON ((0 0,50 0,50 50,0 50,0 0),(25 0,20 10,30 10,25 0))")]
    [InlineData("POLYGON ((0 0,50 0,50 50,0 50,0 0),(25 0.1,24.9 0.2,25.1 0.2,25 0.1))")]
    [InlineData("MULTIPOLYGON (((0 0,50 0,50 9,0 9,0 0)),((9 9.05,40 9.05,25 20,9 9.05)))")]
    public void A_valid_parcel_stays_valid_and_upright(string shape)
    {
        Drawing drawing = Sketch.Of(shape);
        int broken = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            Complex[] moved = Shaken(drawing, seed, metres: 0.5);
            broken += IsSound(moved) ? 0 : 1;
            Assert.Empty(Mend(drawing, moved));
            Assert.True(IsSound(moved), $"seed {seed}");
        }
        Assert.True(broken > 10);

        bool IsSound(Complex[] positions) =>
            drawing.PolygonsOf(0, positions).IsValid
            && drawing.SignedArea(0, positions) * drawing.SignedArea(0, drawing.Vertices) > 0;
    }

    [Fact]
    public void Vertices_stay_on_the_sides_of_other_features_and_a_measured_one_gives_way_least()
    {
        // Two staggered rows along one line, and a mark just short of a corner.
        IEnumerable<string> plots = Enumerable
            .Range(0, 60)
            .Select(k => (Left: 10 * k, Right: 10 * k + 20, Far: k % 2 == 0 ? 30 : -30))
            .Select(p => $"POLYGON (({p.Left} 0,{p.Right} 0,{p.Right} {p.Far},{p.Left} {p.Far},{p.Left} 0))");
        Drawing drawing = Sketch.Of([.. plots, "POINT (19.9 30)"]);
        for (int seed = 0; seed < 10; seed++)
        {
            Complex[] moved = Shaken(drawing, seed, metres: 0.3);
            int measured = drawing.At(300, 0);
            Complex place = moved[measured];
            Assert.Empty(Mend(drawing, moved, measured));

            Assert.InRange((moved[measured] - place).Magnitude, 0, 2e-3);
            Assert.InRange(DistanceTo(feature: 0, drawing.At(19.9, 30)), 0, 1e-6);
            Assert.All(Enumerable.Range(0, 59), k =>
                Assert.InRange(DistanceTo(k, drawing.At(10 * k + 10, 0)), 0, 1e-6)
            );

            double DistanceTo(int feature, int vertex) =>
                drawing
                    .PolygonsOf(feature, moved)
                    .Boundary.Distance(new NetTopologySuite.Geometries.Point(Side.AsCoordinate(moved[vertex])));
        }
    }

    [Fact]
    public void A_straight_line_runs_across_features_and_ends_at_a_bend()
    {
        Drawing drawing = Sketch.Of("LINESTRING (0 0,10 0.01,10 9)", "LINESTRING (10 0.01,20 0,30 0,60 1,90 2,90 30)");
        var lines = new Regularities(drawing, drawing.Vertices).StraightLines(new SideGraph(drawing));
        Assert.Equal(
            [(10, 0, 30), (20, 0, 30), (60, 30, 90)],
            lines.Select(line => (X(line.Vertex), X(line.Side.From), X(line.Side.To))).Order()
        );

        double X(int vertex) => drawing.Vertices[vertex].Real;
    }

    [Theory]
    [InlineData(0.04, 0)]
    [InlineData(0.5, 1)]
    public void A_line_is_kept_unless_the_survey_refutes_it(double measuredBend, int refuted)
    {
        Drawing drawing = Sketch.Of("LINESTRING (0 0,20 0,40 0)");
        Complex[] moved = [0, new(20, measuredBend), 40];
        var mender = new Mender(drawing, drawing.Vertices, moved, [.. moved.Select(_ => Mender.SigmaOf(0, 0.02))]);
        mender.Mend([], new Regularities(drawing, drawing.Vertices).StraightLines(new SideGraph(drawing)), threads: 1);
        Assert.Equal(refuted, mender.RefutedCount);
        Assert.Equal(refuted * measuredBend, moved[1].Imaginary - moved[0].Imaginary, 1e-7);
    }

    [Fact]
    public void Conditions_that_nearly_follow_from_each_other_fling_nothing_away()
    {
        // Every angle and line of a lattice, which is not quite regular.
        var random = new Random(1);
        string[] nodes = [.. Enumerable.Range(0, 100).Select(k => $"{k % 10 * 4 + Noise()} {k / 10 * 30 + Noise()}")];
        IEnumerable<int> cells = Enumerable.Range(0, 90).Where(k => k % 10 < 9);
        Drawing drawing = Sketch.Of(
            cells.Select(k => $"POLYGON (({string.Join(',', new[] { 0, 1, 11, 10, 0 }.Select(d => nodes[k + d]))}))")
        );
        var regularities = new Regularities(drawing, drawing.Vertices);
        List<Condition> shapes = regularities.StraightLines(new SideGraph(drawing));
        Array.ForEach(drawing.Parcels, parcel => regularities.AddWalls(parcel, shapes));

        Complex[] moved = Shaken(drawing, seed: 1, metres: 1);
        Assert.Empty(new Mender(drawing, drawing.Vertices, moved, [.. moved.Select(_ => 0.3)]).Mend([], shapes, 1));
        Assert.All(moved.Zip(drawing.Vertices, Complex.Subtract), shift => Assert.InRange(shift.Magnitude, 0, 1));
        Assert.All(shapes, shape => Assert.Equal(shape.ValueIn(drawing.Vertices), shape.ValueIn(moved), 1e-4));

        decimal Noise() => random.Next(20) / 1000m;
    }

    [Fact]
    public void What_names_no_sheet_takes_that_of_the_parcel_around_it()
    {
        Drawing drawing = Sketch.Of(
            "B:POLYGON ((100 0,110 0,110 50,100 50,100 0))",
            "A:POLYGON ((0 0,100 0,100 50,0 50,0 0))",
            "LINESTRING (99 1,101 1,130 1)"
        );
        Sheets[] sheets = SheetFinder.Find(drawing, drawing.Vertices);
        (double X, double Y)[] places = [(0, 0), (100, 0), (110, 0), (99, 1), (101, 1), (130, 1)];
        Assert.Equal(
            [new(0, 0), new(0, 1), new(1, 1), new(0, 0), new(1, 1), new(1, 1)],
            places.Select(place => sheets[drawing.At(place.X, place.Y)])
        );
    }

    [Fact]
    public void The_index_finds_what_a_search_of_all_finds()
    {
        var random = new Random(1);
        Complex[] positions = [.. Enumerable.Range(0, 2000).Select(_ => new Complex(random.Next(40), random.Next(40)))];
        var index = new VertexIndex(positions);
        Assert.All(positions[..200], centre =>
            Assert.Equal(
                Enumerable.Range(0, positions.Length).Where(vertex => (positions[vertex] - centre).Magnitude <= 2),
                index.Near(centre, 2).Order()
            )
        );
    }

    private static Complex[] Shaken(Drawing drawing, int seed, double metres)
    {
        var random = new Random(seed);
        return Array.ConvertAll(drawing.Vertices, old =>
            old + Complex.FromPolarCoordinates(metres * random.NextDouble(), 7 * random.NextDouble())
        );
    }

    private static int[] Mend(Drawing drawing, Complex[] moved, int measured = -1)
    {
        double[] sigmas = [.. moved.Select((_, vertex) => Mender.SigmaOf(vertex == measured ? 0 : 0.1, 0.02))];
        var junctions = new SideGraph(drawing).Junctions(new VertexIndex(drawing.Vertices), threads: 1);
        return new Mender(drawing, drawing.Vertices, moved, sigmas).Mend(junctions, [], threads: 1);
    }
}
