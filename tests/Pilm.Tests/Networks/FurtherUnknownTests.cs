using System.Text;
using System.Text.Json.Nodes;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Jobs;
using static System.FormattableString;

namespace Pilm.Tests.Networks;

public sealed class FurtherUnknownTests : IDisposable
{
    // The first three are control.
    private static readonly Coordinates[] Truth =
    [
        new(0, 0, 10),
        new(2000, 100, 30),
        new(900, 1800, 20),
        new(700, 500, 25),
        new(1500, 900, 5),
    ];

    private readonly Scratch _scratch = new();

    private static IEnumerable<(int From, int To)> Lines =>
        Enumerable
            .Range(0, Truth.Length * Truth.Length)
            .Select(at => Math.DivRem(at, Truth.Length))
            .Where(line => line.Quotient != line.Remainder);

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Each_instrument_gets_its_constant_and_scale_and_the_sights_their_refraction()
    {
        const double Refraction = -0.4;
        var rows = new StringBuilder("kind,from,to,value,sigma,instrument\n");
        foreach (var (from, to) in Lines)
        {
            Coordinates line = Truth[to] - Truth[from];
            double level = line.InPlane.Magnitude;
            var (name, constant, ppm) = from < to ? ("old", 0.034, -12) : ("new", -0.002, 5);
            double zenith = Math.Atan2(level, line.Z) + (1 - Refraction) * level / (2 * 6_371_000);
            rows.Append(
                Invariant($"slope-distance,P{from},P{to},{line.Norm() * (1 + ppm * 1e-6) + constant},0.01,{name}\n")
            );
            rows.Append(
                Invariant($"zenith,P{from},P{to},{(from == 3 ? Math.Tau - zenith : zenith) / Angles.Degree},0.0003,\n")
            );
        }
        string input = Network(rows.ToString());
        Outcome.Of("solve", input, "--out", _scratch["out"], "--estimate", "constant,scale,refraction").Expect(0);
        JsonNode summary = Written.Summary(_scratch["out"]);
        Assert.Equal(
            ["constant new -0.002", "scale new 5", "constant old 0.034", "scale old -12", "refraction  -0.4"],
            summary["estimates"]!
                .AsArray()
                .Select(each =>
                    Invariant($"{each!["name"]} {each["instrument"]} {Math.Round((double)each["value"]!, 3)}")
                )
        );
        Assert.Equal(40 - 6 - 5, (int)summary["dof"]!);
    }

    // A line of three points: the constant is AB + BC - AC, and so has √3 times their sigma.
    [Fact]
    public void A_constant_has_the_precision_of_the_textbook()
    {
        string input = _scratch.Network(
            "id,x,fixed\nA,0,yes\nB,40,\nC,100,\n",
            "kind,from,to,value,sigma\ndistance,A,B,40.03,0.001\ndistance,B,C,60.03,0.001\ndistance,A,C,100.03,0.001\n"
        );
        Estimate found = Assert.Single(Adjust(input, FurtherUnknown.Constant).Estimates);
        Assert.Equal(0.03, found.Value!.Value, 1e-8);
        Assert.Equal(0.001 * Math.Sqrt(3), found.Sigma!.Value, 1e-8);
        Outcome.Of("check", input, "--estimate", "scale").Expect(2, "cannot determine their own scale");
        Outcome.Of("check", input, "--estimate", "refraction").Expect(2, "needs zenith angles");
    }

    [Fact]
    public void Flat_vectors_are_turned_and_scaled()
    {
        var rows = new StringBuilder("kind,from,to,value,sigma,group,correlations\n");
        foreach (var (from, to) in Lines)
        {
            var (x, y, z) = Distorted(Truth[to] - Truth[from]);
            string ends = $"P{from},P{to}";
            rows.Append(Invariant($"dx,{ends},{x},0.003,{from}{to},0.3 -0.2\ndy,{ends},{y},0.004,{from}{to},0.1\n"));
            rows.Append(Invariant($"dz,{ends},{z},0.008,{from}{to},\n"));
        }
        string input = Network(rows.ToString());
        AssertUndistorted(Adjust(input, FurtherUnknown.GnssScale, FurtherUnknown.GnssRotation));

        // Each block's terms travel to a worker, and their derivatives agree with differences.
        var options = new NetworkOptions { Estimate = [FurtherUnknown.GnssRotation] };
        NetworkJob job = Given.Reloaded(SurveyNetwork.Read(input, options).JobFor(new RunSettings()));
        var problem = job.Pose(new RunSettings());
        Array.ForEach(problem.Batches, batch => Given.AssertSurvivesTheWire(batch, problem.Offset, problem.Start));
        double[] x0 = [.. problem.Start.Select(value => value + 0.01)];
        var (jacobian, residuals) = Given.Dense(problem, x0);
        double[] moved = [.. x0];
        foreach (int variable in Enumerable.Range(0, problem.VariableCount).Where(v => !problem.IsFixed[v]))
        {
            for (int at = problem.Offset[variable]; at < problem.Offset[variable + 1]; at++)
            {
                moved[at] += 1;
                var change = Given.Dense(problem, moved).Residuals - residuals;
                Assert.InRange((change - jacobian.Column(at)).L2Norm() / change.L2Norm(), 0, 1e-9);
                moved[at] = x0[at];
            }
        }
    }

    [Fact]
    public void A_project_that_asks_for_it_has_its_baselines_turned_and_scaled()
    {
        var middle = Geographic.OfDegrees(45, -69);
        var horizon = LocalFrame.At(middle);
        var data = new StringBuilder(".LONGITUDE NEG\n");
        foreach (var (index, local) in Truth.Take(3).Index())
        {
            Coordinates position =
                Ellipsoid.Grs80.ToGeocentric(middle, 0) + horizon.ToGeocentric(local - new Coordinates(900, 100, 0));
            var (place, height) = Ellipsoid.Grs80.FromGeocentric(position);
            data.Append(Invariant($"PH P{index} {Dms(place.Latitude)} -{Dms(-place.Longitude)} {height} ! ! !\n"));
        }
        foreach (var (from, to) in Lines)
        {
            var (x, y, z) = horizon.ToGeocentric(Distorted(Truth[to] - Truth[from]));
            data.Append(Invariant($"G1 P{from}-P{to} {x} {y} {z}\n"));
        }
        _scratch.Write("job.gps", data.ToString());
        string project = _scratch.Write(
            "job.snproj",
            "[Adjustment]\nlocal_or_grid_adjustment 1\ncoordinate_system_name UTM83-19\ngeoid_height -25\n"
                + "gps_transformations 1\ngps_defaults 1\ngps_defaults_stderr 0.005\n[DataFileList]\n1 \"job.gps\"\n"
        );
        AdjustedNetwork result = Adjust(project);
        AssertUndistorted(result);
        Assert.Equal(45, result["P2"].Z!.Value, 0.3);

        static string Dms(double radians) =>
            radians / Angles.Arcsecond is var all
                ? Invariant($"{(int)all / 3600}-{(int)all / 60 % 60}-{all % 60:0.00000000}")
                : "";
    }

    // By 7 ppm, and by 1, -2 and 3 seconds about x, y and z.
    private static Coordinates Distorted(Coordinates v) =>
        (1 + 7e-6) * v + Angles.Arcsecond * new Coordinates(-2 * v.Z - 3 * v.Y, 3 * v.X - v.Z, v.Y + 2 * v.X);

    private static void AssertUndistorted(AdjustedNetwork result)
    {
        Assert.Equal([7, 1, -2, 3], result.Estimates.Select(estimate => Math.Round(estimate.Value!.Value, 2)));
        Assert.InRange(result.Cost, 0, 1e-4);
    }

    private static AdjustedNetwork Adjust(string input, params FurtherUnknown[] unknowns) =>
        SurveyNetwork.Read(input, new NetworkOptions { Estimate = unknowns }).Adjust();

    // The new points start 5 m off.
    private string Network(string observations)
    {
        IEnumerable<string> points = Truth.Select(
            (at, p) => Invariant($"P{p},{at.X + (p < 3 ? 0 : 5)},{at.Y},{at.Z},{(p < 3 ? "yes" : "")}\n")
        );
        return _scratch.Network("id,x,y,z,fixed\n" + string.Concat(points), observations);
    }
}
