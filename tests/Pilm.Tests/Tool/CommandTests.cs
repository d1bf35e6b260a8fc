using System.Text.Json.Nodes;

namespace Pilm.Tests.Tool;

public sealed class CommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void The_sample_is_adjusted_to_its_true_coordinates_and_every_file_is_written()
    {
        Outcome.Of("solve", Places.Village, "--out", _scratch.Path).Expect(0);
        Assert.Equal(
            [
                ".pilm-run.json",
                "iterations.csv",
                "points.csv",
                "report.html",
                "residuals.csv",
                "run.db",
                "summary.json",
            ],
            Directory.GetFiles(_scratch.Path).Select(Path.GetFileName).Order()
        );
        Assert.All(Written.Rows(Places.Village, "truth.csv").Zip(Written.Rows(_scratch.Path, "points.csv")), pair =>
        {
            Assert.Equal(pair.First["id"], pair.Second["id"]);
            Assert.Equal(pair.First.Number("x"), pair.Second.Number("x"), 4 * pair.Second.Number("sx") + 1e-4);
        });
        Assert.Equal(
            [
                "status",
                "strategy",
                "blocks",
                "iterations",
                "cost",
                "dof",
                "defect",
                "sigma0_ratio",
                "within",
                "resumed_from",
                "warnings",
                "seconds",
            ],
            Written.Summary(_scratch.Path).AsObject().Take(12).Select(entry => entry.Key)
        );
    }

    [Theory]
    [InlineData("--target-cost 1000", 0, "target-reached")]
    [InlineData("--stop sigma", 0, "target-reached")]
    [InlineData("--target-cost 0", 0, "converged")]
    [InlineData("--max-iterations 2", 3, "iteration-limit")]
    [InlineData("--max-iterations 0", 3, "iteration-limit")]
    [InlineData("--time-limit 0.001ms", 3, "time-limit")]
    public void Each_reason_to_stop_has_its_status_and_exit_code(string options, int exit, string status)
    {
        Outcome.Of(["solve", Places.Village, "--out", _scratch.Path, .. options.Split(' ')]).Expect(exit);
        Assert.Equal(status, (string)Written.Summary(_scratch.Path)["status"]!);
    }

    [Theory]
    [InlineData("--blocks 0", "--blocks is '0'")]
    [InlineData("--strategy magic", "one of pilm, lm")]
    [InlineData("--outputs points,pdf", "--outputs is")]
    [InlineData("--time-limit soon", "--time-limit is")]
    [InlineData("--strategy lm --inner cg", "belong to --strategy pilm")]
    [InlineData("--crs <b>", "--crs is")]
    [InlineData("--detach", "need --cluster")]
    [InlineData("--colour", "--colour")]
    public void A_bad_option_exits_with_2_and_is_named(string options, string said) =>
        Outcome.Of(["solve", Places.Village, "--out", _scratch["out"], .. options.Split(' ')]).Expect(2, said);

    [Fact]
    public void Nothing_in_the_output_folder_is_destroyed_unasked()
    {
        string input = _scratch.Network(
            File.ReadAllText(Path.Combine(Places.Village, "points.csv")),
            File.ReadAllText(Path.Combine(Places.Village, "observations.csv"))
        );
        Outcome.Of("solve", input, "--out", input + "/.", "--overwrite").Expect(2, "is the input folder");
        Outcome.Of("solve", Places.Village, "--out", input).Expect(2, "was not written by an earlier run");
        Outcome.Of("generate", "cadastre", "--out", input).Expect(2, "was not written by an earlier run");

        Outcome.Of("solve", input, "--out", _scratch["out"], "--max-iterations", "1").Expect(3);
        Outcome.Of("solve", input, "--out", _scratch["out"]).Expect(2, "holds an unfinished run");
        Outcome.Of("solve", input, "--out", _scratch["out"], "--overwrite").Expect(0);
        byte[] finished = Written.Points(_scratch["out"]);
        Outcome.Of("solve", _scratch.Write("bad.gkf", "<oops"), "--out", _scratch["out"]).Expect(2);
        Outcome.Of("resume", _scratch["out"]).Expect(0);
        Assert.Equal(finished, Written.Points(_scratch["out"]));
    }

    [Fact]
    public void Ids_cannot_act_as_formulas_and_the_GIS_layer_names_its_system()
    {
        string[] ids = ["=1+1", "@SUM(A1)", "-2+3", "-12", "007", "a,\"b\""];
        string points = string.Concat(ids.Select((id, i) => $"\"{id.Replace("\"", "\"\"")}\",-{i + 1},7,0.1\n"));
        Outcome
            .Of(
                "solve",
                _scratch.Network("id,x,y,sigma\n" + points, "kind,from,to,value,sigma"),
                "--out",
                _scratch["out"],
                "--outputs",
                "points,geojson",
                "--crs",
                "EPSG:3763"
            )
            .Expect(0);
        Assert.Equal(
            [
                "'=1+1,-1.000000",
                "'@SUM(A1),-2.000000",
                "'-2+3,-3.000000",
                "-12,-4.000000",
                "007,-5.000000",
                "\"a,\"\"b\"\"\",-6.000000",
            ],
            File.ReadLines(_scratch["out/points.csv"]).Skip(1).Select(line => line[..line.LastIndexOf(',')])
        );

        JsonNode layer = JsonNode.Parse(File.ReadAllText(_scratch["out/points.geojson"]))!;
        Assert.Equal("urn:ogc:def:crs:EPSG::3763", (string)layer["crs"]!["properties"]!["name"]!);
        Assert.Equal("[-1,7]", layer["features"]![0]!["geometry"]!["coordinates"]!.ToJsonString());
        Assert.Equal(ids, layer["features"]!.AsArray().Select(feature => (string)feature!["properties"]!["id"]!));
    }

    [Fact]
    public void The_GIS_layer_has_easting_first_whatever_the_axes()
    {
        Outcome
            .Of(
                "solve",
                _scratch.Write("survey.gkf", Networks.GamaTests.Sample),
                "--out",
                _scratch["out"],
                "--outputs",
                "geojson",
                "--crs",
                "EPSG:3763"
            )
            .Expect(0);
        JsonNode layer = JsonNode.Parse(File.ReadAllText(_scratch["out/points.geojson"]))!;
        Assert.Equal("[100,0]", layer["features"]![1]!["geometry"]!["coordinates"]!.ToJsonString());
    }

    [Fact]
    public void A_generated_cadastre_follows_the_paper_and_its_seed()
    {
        foreach (string folder in (string[])["a", "b"])
            Outcome.Of("generate", "cadastre", "--points", "3000", "--seed", "4", "--out", _scratch[folder]).Expect(0);
        Assert.Equal(Written.Points(_scratch["a"]), Written.Points(_scratch["b"]));
        Assert.InRange(
            Written.Rows(_scratch["a"], "observations.csv").Sum(row => row["third"] == "" ? 2 : 3),
            18_000,
            18_002
        );
        Assert.InRange(Written.Rows(_scratch["a"], "points.csv").Count(row => row["sigma"] == "0.01"), 15, 50);
        Assert.Equal(1, Given.Adjusted(_scratch["a"]).SigmaRatio!.Value, 0.04);
    }

    [Theory]
    [InlineData("cadastre --points 300 --blocks 2", "runs.csv", "rmse_after")]
    [InlineData("sensors --points 10 --sigma 0.01,0.1 --readings 1 --trials 2", "sensors.csv", "rmse")]
    [InlineData("targets --points 3 --agents 5 --cycles 50", "cycles.csv", "error")]
    public void An_experiment_goes_on_where_it_stopped_and_keeps_its_design(string design, string table, string column)
    {
        string[] command = ["experiment", .. design.Split(' '), "--quick", "--out", _scratch.Path];
        double[] Figures() => [.. Written.Rows(_scratch[table]).Select(row => row.Number(column))];
        Outcome.Of(command).Expect(0);
        double[] first = Figures();
        File.Delete(Directory.GetFiles(_scratch["cells"], "*.json")[0]);
        Outcome.Of(command).Expect(0, "parts were done before");
        Assert.Equal(first, Figures());
        Assert.All(first, figure => Assert.InRange(figure, 1e-4, 100));
        Outcome.Of([.. command, "--seed", "2"]).Expect(2, "other settings");
    }

    [Theory]
    [InlineData("solve")]
    [InlineData("resume")]
    [InlineData("check")]
    [InlineData("generate")]
    [InlineData("generate sensors")]
    [InlineData("experiment")]
    [InlineData("experiment targets")]
    [InlineData("node")]
    [InlineData("status")]
    [InlineData("cancel")]
    [InlineData("remove")]
    [InlineData("certs")]
    public void Every_command_has_help_with_an_example(string command) =>
        Assert.Contains(
            $"Example: pilm {command}",
            Outcome.Of([.. command.Split(' '), "--help"]).Expect(0).Output,
            StringComparison.Ordinal
        );

    [Fact]
    public void The_help_of_solve_has_each_option_once_and_the_everyday_ones_first()
    {
        var silent = new Cli.Terminal.Screen(TextWriter.Null, TextWriter.Null, isTerminal: false);
        var solve = Cli.Commands.SolveCommand.Create(new Cli.Invocation(silent, CancellationToken.None));
        string[] lines = Outcome.Of("solve", "--help").Expect(0).Output.Split('\n', StringSplitOptions.TrimEntries);
        string[] entries = Outcome.Of("solve", "--help").Output.Split("\n  --")[1..];
        string[] flags = [.. entries.Select(entry => "--" + entry.Split(' ', '\r', '\n')[0])];

        Assert.Equal(solve.Options.Select(option => option.Name).Order(), flags.Order());
        Assert.StartsWith("--out ", lines[Array.IndexOf(lines, "Everyday:") + 1], StringComparison.Ordinal);
        Assert.Equal("--out", flags[0]);
    }

    public void Dispose() => _scratch.Dispose();
}
