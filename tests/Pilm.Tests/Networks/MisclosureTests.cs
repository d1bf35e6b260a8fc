using System.Numerics;
using Pilm.Cli.Runs;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Jobs;
using Pilm.Networks.Loops;
using Pilm.Sparse;
using Pilm.Tests.Geodetic;

namespace Pilm.Tests.Networks;

public sealed class MisclosureTests : IDisposable
{
    private const string Header = "kind,from,to,third,value,sigma,group,correlations\n";

    // Three legs of 100 m due east from A to B, between a backsight and a foresight on the same line.
    private const string Straight =
        "id,x,y,fixed\nR,-500,0,yes\nA,0,0,yes\n1,103,2,\n2,198,-3,\nB,300,0,yes\nS,800,0,yes";
    private const string StraightLegs =
        "distance,A,1,,100,0.002\ndistance,1,2,,100.03,0.002\ndistance,2,B,,100,0.002\n"
        + "angle,1,A,2,180,2\"\nangle,2,1,B,180,2\"\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Check_lists_levelling_loops_and_lines_below_its_description()
    {
        string folder = _scratch.Network(
            "id,z,fixed,sigma\nA,10,yes\nB\nC\nD,13.01,,0.004",
            Header + "dh,A,B,,1,0.001\ndh,B,C,,1,0.002\ndh,A,C,,2.03,0.002\n\ndh,D,A,,-3,0.003"
        );
        string[] lines = Outcome.Of("check", folder).Expect(0).Output.ReplaceLineEndings("\n").Split('\n');
        Assert.StartsWith("default blocks", lines[^7], StringComparison.Ordinal);
        Assert.Equal(
            [
                "The worst misclosures, of 2. Chance rarely gives a ratio over 2.8.",
                "what            misclosure  expected  ratio  points   lines",
                "levelling loop  30.0 mm     3.0 mm    10.0   A, C, B  observations.csv:2-4",
                "levelling line  10.0 mm     5.0 mm    2.0    D, A     observations.csv:6 points.csv:5",
            ],
            lines[^5..^1]
        );
    }

    [Fact]
    public void A_loop_of_vectors_has_the_length_of_their_sum_and_heeds_correlations()
    {
        Closure loop = Assert.Single(
            Of(
                "id,x,y,z,fixed\nA,0,0,0,yes\nB\nC",
                "dx,A,B,,10,0.002,g,0 0 0.5\ndy,A,B,,0,0.002,g\ndz,A,B,,1,0.002,g\n"
                    + "dx,A,C,,10.03,0.002,g\ndy,A,C,,10,0.002,g\ndz,A,C,,1,0.002,g\n"
                    + "dz,B,C,,0.04,0.002\ndx,B,C,,0,0.002\ndy,B,C,,10,0.002"
            )
        );
        AssertClosure(loop, Condition.VectorLoop, 0.05, 0.002 * Math.Sqrt(9 - 2 * 0.5));
    }

    [Theory]
    [InlineData("angle,A,B,C,90-00-12,2\"\nangle,B,C,A,45,2\"\nangle,C,A,B,45,2\"", 3)]
    [InlineData("angle,A,B,C,90-00-12,2\"\nangle,A,C,B,270,2\"", 2)]
    [InlineData(
        "direction,A,B,,0,2\"\ndirection,A,C,,90-00-12,2\"\n"
            + "direction,B,C,,350,2\"\ndirection,B,A,,35,2\"\nangle,C,A,B,45,2\"",
        5
    )]
    public void Angles_must_add_up(string rows, int count)
    {
        Closure[] all = Of("id,x,y,fixed\nA,0,0,yes\nB,0,100,yes\nC,97,4,", $"{rows}\ndistance,A,C,,100,0.01");
        AssertClosure(
            Assert.Single(all, c => c.IsAngular),
            Condition.AngleSum,
            12 * Angles.Arcsecond,
            2 * Angles.Arcsecond * Math.Sqrt(count)
        );
    }

    // Once the angular misclosure is shared, the four angles swing the end by 150, 50, -50 and -150 m a radian.
    [Fact]
    public void A_straight_traverse_between_control_has_the_errors_of_the_textbook()
    {
        Closure[] all = Of(Straight, StraightLegs + "angle,A,R,1,180,2\"\nangle,B,2,S,180,2\"");
        double across = 2 * Angles.Arcsecond * Math.Sqrt(2 * 150 * 150 + 2 * 50 * 50);
        AssertClosure(all[0], Condition.TraverseBetweenControl, 0.03, double.Hypot(0.002 * Math.Sqrt(3), across));
        AssertClosure(all[1], Condition.AnglesBetweenBearings, 0, 4 * Angles.Arcsecond);
        Assert.Equal([1, 2, 3, 4], all[0].Points.Order());
    }

    [Theory, InlineData("angle,A,R,1,180,2\""), InlineData("angle,B,2,S,180,2\"")]
    public void A_traverse_may_be_oriented_at_one_end(string orientation)
    {
        double across = 2 * Angles.Arcsecond * Math.Sqrt(300 * 300 + 200 * 200 + 100 * 100);
        Closure traverse = Assert.Single(Of(Straight, StraightLegs + orientation));
        AssertClosure(traverse, Condition.TraverseBetweenControl, 0.03, double.Hypot(0.002 * Math.Sqrt(3), across));
    }

    [Fact]
    public void Without_an_orientation_only_the_span_is_judged() =>
        AssertClosure(
            Assert.Single(Of(Straight, StraightLegs)),
            Condition.UnorientedTraverse,
            0.03,
            0.002 * Math.Sqrt(3)
        );

    [Fact]
    public void A_slope_distance_is_levelled_by_what_was_measured_and_not_by_the_starts()
    {
        const string Points = "id,x,y,z,fixed\nA,0,0,0,yes\nB,40,0,25,xy";
        Closure byHeight = Assert.Single(Of(Points, "slope-distance,A,B,,50,0.004\ndh,B,A,,-30,0.004"));
        AssertClosure(byHeight, Condition.UnorientedTraverse, 0, double.Hypot(0.005, 0.003));
        foreach (string angle in (string[])["zenith,A,B,,306.869897645844", "vertical-angle,B,A,,-36.869897645844"])
        {
            Closure byAngle = Assert.Single(Of(Points, $"slope-distance,A,B,,50.1,0.005\n{angle},0.1mrad"));
            AssertClosure(byAngle, Condition.UnorientedTraverse, 0.08, double.Hypot(0.004, 0.003006));
        }
    }

    [Fact]
    public void A_long_line_is_traced_to_its_end()
    {
        const int Count = 5000;
        IEnumerable<int> marks = Enumerable.Range(1, Count - 1);
        Closure line = Assert.Single(
            Of(
                $"id,z,fixed\n0,0,yes\n{Count},1,yes\n{string.Join('\n', marks)}",
                string.Join('\n', marks.Append(Count).Select(mark => $"dh,{mark - 1},{mark},,0,0.001"))
            )
        );
        AssertClosure(line, Condition.LevellingLine, 1, 0.001 * Math.Sqrt(Count));
    }

    [Fact]
    public void With_its_reserve_spent_the_search_closes_short_loops_and_counts_the_rest()
    {
        const int Ring = 2000;
        IEnumerable<(int, int)> edges = Enumerable
            .Range(1, Ring)
            .Select(node => (node, node % Ring + 1))
            .Append((1, 3));
        var budget = new SearchBudget(observationCount: 0);
        budget.Spend(budget.Limit);
        Assert.Equal(3, Assert.Single(ShortLoops.Of(new LoopGraph(Ring + 1, edges), budget)).Count);
        Assert.Equal(1, budget.AbandonedCount);
    }

    [Fact]
    public void Each_sort_of_ratio_has_a_mean_square_of_one_in_clean_networks()
    {
        var random = new SeededRandom(5);
        Closure[] all = [.. Enumerable.Range(0, 12).SelectMany(_ => All(Given.Job(RandomSurvey(random)).Network))];
        ILookup<Condition, Closure> sorts = all.ToLookup(closure => closure.Condition);
        Assert.Equal(Enum.GetValues<Condition>().Length, sorts.Count);

        // A square has a variance of at most 2, and neighbouring loops share observations.
        Assert.All(sorts, sort =>
            Assert.Equal(1, sort.Average(c => c.Ratio * c.Ratio), 4 * Math.Sqrt(4.0 / sort.Count()))
        );
        Assert.InRange(all.Count(closure => closure.Ratio > 3), 0, 0.005 * all.Length);
    }

    [Fact]
    public void The_loops_of_a_fabric_are_its_parcels_and_a_blunder_heads_them()
    {
        const int Side = 15;
        Network network = Given.Job(Fabric.Write(_scratch, Side)).Network;
        Closure[] closed = Array.FindAll(All(network), closure => closure.Condition == Condition.ClosedTraverse);
        Assert.Equal((Side - 1) * (Side - 1), closed.Length);
        Assert.All(closed, traverse => Assert.Equal(4, traverse.Points.Length));

        var random = new SeededRandom(3);
        for (int trial = 0; trial < 30; trial++)
        {
            Network spoiled = network.Copy();
            int index = random.Next(network.Observations.Count(observation => observation.PointCount > 1));
            spoiled.Observations[index].Value += 40 * spoiled.Observations[index].Sigma;
            Assert.Contains(index, Closures.Of(spoiled, kept: 1).Worst[0].Observations);
        }
    }

    // Sights of 20 km have a spherical excess of a second, and the grid's scale is off by metres on each. The
    // starts are tens of metres too high.
    [Theory, InlineData("dna"), InlineData("dynaml"), InlineData("geographic"), InlineData("projected")]
    public void Exact_observations_close_on_the_ellipsoid(string form)
    {
        GeodeticSurvey survey = new GeodeticSurvey(
            Geographic.OfDegrees(50, 11),
            "ABDEGKLSVXYZHR",
            spacing: 20_000,
            hasGeoid: true
        ).Holding(3);
        foreach (var (index, station) in survey.Stations.Index().Skip(3))
            station.Start += 5 * index * station.Horizon.Up;
        string input = form switch
        {
            "dna" => survey.WriteDna(_scratch),
            "dynaml" => survey.WriteDynaMl(_scratch),
            _ => survey.WriteCsv(_scratch, form == "projected" ? EpsgCodes.All[25832].NewProjection() : null),
        };
        var source = new InputSource(input, Unit.Degree, Encoding: null, RangeBias: false, RangeScale: false)
        {
            Geoid = survey.WriteGeoid(_scratch),
            Projection = form == "projected" ? "EPSG:25832" : null,
            Refraction = 0,
        };
        Closure[] all = All(((NetworkJob)source.Read(new RunSettings())).Network);
        Condition[] wanted =
        [
            Condition.LevellingLoop,
            Condition.VectorLoop,
            Condition.AngleSum,
            Condition.ClosedTraverse,
        ];
        Assert.Empty(wanted.Except(all.Select(closure => closure.Condition)));
        Assert.All(all, closure => Assert.InRange(closure.Ratio, 0, 0.2));
    }

    [Theory, InlineData("ne", 100, 0, 0, 100), InlineData("en", 0, 100, 100, 0)]
    public void Gama_local_files_close_in_their_own_axes(string axes, int northX, int northY, int eastX, int eastY)
    {
        string path = _scratch.Write(
            "survey.gkf",
            $"""
            <gama-local><network axes-xy="{axes}"><points-observations distance-stdev="2" angle-stdev="10">
            <point id="A" x="0" y="0" fix="xy"/><point id="B" x="{northX}" y="{northY}" fix="xy"/>
            <point id="C" x="{eastX + 0.3}" y="{eastY + 0.2}" adj="xy"/>
            <obs from="A"><angle bs="B" fs="C" val="100"/><distance to="C" val="100.02"/></obs>
            <obs from="C"><angle bs="A" fs="B" val="50"/><distance to="B" val="141.421356"/></obs>
            </points-observations></network></gama-local>
            """
        );
        Assert.Equal(0.02, Assert.Single(All(Given.Job(path).Network)).Misclosure, 1e-6);
        Assert.Contains("survey.gkf:4-5", Outcome.Of("check", path).Expect(0).Output, StringComparison.Ordinal);
    }

    private static Closure[] All(Network network)
    {
        Closures closures = Closures.Of(network, kept: int.MaxValue);
        Assert.Equal(0, closures.UnclosedCount);
        return closures.Worst;
    }

    private static void AssertClosure(Closure closure, Condition condition, double misclosure, double expected)
    {
        Assert.Equal(condition, closure.Condition);
        Assert.Equal(misclosure, closure.Misclosure, 1e-9);
        Assert.Equal(1, closure.Expected / expected, 1e-3);
    }

    private Closure[] Of(string points, string rows) => All(Given.Job(_scratch.Network(points, Header + rows)).Network);

    // A bent grid of direction sets, distances, levelling and vectors, with rough starts and observed control.
    private string RandomSurvey(SeededRandom random)
    {
        const int Side = 12;
        Coordinates[] truth =
        [
            .. Enumerable
                .Range(0, Side * Side)
                .Select(p => new Coordinates(100 * (p % Side) + Noise(15), 100 * (p / Side) + Noise(15), Noise(9))),
        ];
        List<string> points = ["id,x,y,z,sigma"];
        List<string> rows = [];
        foreach (var (p, place) in truth.Index())
        {
            bool isControl = random.Next(5) == 0;
            double off = isControl ? 0.004 : 1;
            points.Add(
                $"{p},{place.X + Noise(off)},{place.Y + Noise(off)},{place.Z + Noise(off)},{(isControl ? off : null)}"
            );
            int[] around = [p + 1, p - 1, p + Side, p - Side];
            foreach (int q in around.Where(q => q >= 0 && q < truth.Length && Math.Abs(q % Side - p % Side) <= 1))
                Observe(p, q, truth[q] - place);
        }
        return _scratch.Network(string.Join('\n', points), Header + string.Join('\n', rows));

        double Noise(double sigma) => sigma * random.NextGaussian();

        void Observe(int from, int to, Coordinates sight)
        {
            Complex level = sight.InPlane;
            Add("direction", (810 + from - level.Phase / Angles.Degree) % 360, 0.001);
            if (from < to || random.Next(8) == 0)
                Add("distance", level.Magnitude, 0.002);
            if (from > to)
                return;
            Add("dh", sight.Z, 0.001);
            foreach (Axis axis in Enum.GetValues<Axis>())
                Add($"d{axis}", sight[axis], 0.003);

            void Add(string kind, double value, double sigma) =>
                rows.Add($"{kind},{from},{to},,{value + Noise(sigma)},{sigma}");
        }
    }
}
