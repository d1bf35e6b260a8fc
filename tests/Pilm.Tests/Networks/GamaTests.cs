using System.Text.Json.Nodes;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

public class GamaTests
{
    public const string Sample = """
        <gama-local><network axes-xy="ne">
        <points-observations distance-stdev="2 3" direction-stdev="10">
        <point id="A" x="0" y="0" z="10" fix="xyz"/> <point id="B" x="0" y="100" fix="xy"/>
        <point id=" Žleb  1 " adj="xyz"/>
        <obs from="A"><direction to="B" val="399"/><direction to="Žleb 1" val="299"/>
        <distance to="Žleb 1" val="50"/></obs> <height-differences>
        <dh from="A" to="Žleb 1" val="1" stdev="1"/><dh from="A" to="Žleb 1" val="1.003" stdev="1"/>
        <cov-mat dim="2" band="1">1 0.5 4</cov-mat></height-differences>
        </points-observations></network></gama-local>
        """;

    [TheoryWith(Needs.SharedData)]
    [
        InlineData(Strategy.Pilm, null),
        InlineData(Strategy.Pilm, 2),
        InlineData(Strategy.Pilm, 4),
        InlineData(Strategy.Lm, null),
        InlineData(Strategy.CliqueTree, null)
    ]
    public void Every_published_network_gives_the_result_of_gama_local(Strategy strategy, int? blocks)
    {
        string[] files = Directory.GetFiles(Path.Combine(Places.Data, "gama"), "*.gkf");
        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            JsonNode expected = JsonNode.Parse(File.ReadAllText(Path.ChangeExtension(file, ".expected.json")))!;
            Adjustment result = Given.Adjusted(file, new RunSettings { Strategy = strategy, Blocks = blocks });
            Assert.Equal(Status.Converged, result.State.Status);
            Assert.Equal((int)expected["dof"]!, result.DegreesOfFreedom);
            Assert.Equal((int)expected["defect"]!, result.Defect);
            Assert.Equal(
                (double)expected["sigma0_ratio"]!,
                result.SigmaRatio ?? 0,
                1e-4 + 1e-3 * (result.SigmaRatio ?? 0)
            );
            Assert.Equal(result.DegreesOfFreedom, Given.Redundancies(result).Where(double.IsFinite).Sum(), 1e-4);
            foreach (var (id, values) in expected["points"]!.AsObject())
                AssertPoint(values!, result, result.Network.Ids.Find(id));
        });
    }

    [Theory, InlineData("utf-8"), InlineData("utf-16"), InlineData("iso-8859-2"), InlineData("windows-1250")]
    public void A_file_is_read_in_its_declared_encoding_whatever_its_name(string name)
    {
        using var scratch = new Scratch();
        File.WriteAllText(
            scratch["survey.txt"],
            $"<?xml version='1.0' encoding='{name}'?>\n{Sample}",
            TextFile.EncodingNamed(name)
        );
        Point point = Given.Adjusted(scratch["survey.txt"]).PointNamed("Žleb 1");

        // The correlated mean gives the second reading the weight (1 - 0.5) / (1 + 4 - 2 · 0.5).
        Given.AssertClose([50, 0, 11 + 0.003 / 8], [point.X, point.Y, point.Z], 1e-7);
    }

    [Theory]
    [InlineData("val=\"50\"", "val=\"INF\"", ":6: <distance>: val 'INF' is not a finite number")]
    [InlineData("val=\"50\"", "val=\"50\" stdev=\"0\"", ":6: the distance needs a standard deviation")]
    [InlineData("val=\"50\"", "val=\"50\" colour=\"red\"", ":6: <distance>: unknown attribute 'colour'")]
    [InlineData("<distance", "<gravity", ":6: the element 'gravity' does not belong here")]
    [InlineData("1 0.5 4", "1 3 4", ":8: <cov-mat>: the covariance matrix is not positive definite")]
    [InlineData("dim=\"2\"", "dim=\"2000000000\"", ":8: <cov-mat>: dim is")]
    [InlineData("</obs>", "", ":6:")]
    [InlineData("fix=", "adj=", "A free network needs points with adj in upper case")]
    public void A_bad_file_exits_with_2_and_names_the_line(string good, string bad, string message)
    {
        using var scratch = new Scratch();
        Outcome.Of("check", scratch.Write("survey.gkf", Sample.Replace(good, bad))).Expect(2, message);
    }

    [Fact]
    public void No_entity_is_loaded_or_expanded()
    {
        using var scratch = new Scratch();
        var secret = new Uri(scratch.Write("secret", "hidden"));
        string declaration = $"<!DOCTYPE gama-local SYSTEM 'absent.dtd' [<!ENTITY secret SYSTEM '{secret}'>]>";
        Outcome.Of("check", scratch.Write("plain.gkf", declaration + Sample)).Expect(0);

        string withEntity = Sample.Replace("<points-obs", "<description>&secret;</description><points-obs");
        Outcome refused = Outcome.Of("check", scratch.Write("entity.gkf", declaration + withEntity));
        refused.Expect(2, "entity.gkf:2");
        Assert.DoesNotContain("hidden", refused.Errors, StringComparison.Ordinal);
    }

    // With the tolerances of GNU Gama's users: 0.1 mm, and 1 % of a standard deviation.
    private static void AssertPoint(JsonNode expected, Adjustment result, int index)
    {
        Point point = result.PointAt(index);
        PointPrecision precision = result.Precision!.Of(index);
        AssertAxis("x", point.X, precision.Sx);
        AssertAxis("y", point.Y, precision.Sy);
        AssertAxis("z", point.Z, precision.Sz);

        void AssertAxis(string name, double coordinate, double sigma)
        {
            if ((double?)expected[name] is double expectedCoordinate)
                Assert.Equal(expectedCoordinate, coordinate, 1e-4);
            if ((double?)expected[$"s{name}"] is double expectedSigma && result.DegreesOfFreedom > 0)
                Assert.Equal(expectedSigma, sigma, 0.01 * expectedSigma + 2e-6);
        }
    }
}
