using System.IO.Compression;

namespace Pilm.Tests.Frozen;

/// <summary>Output folders with their results, from before there were ledgers and with a ledger of version 1.</summary>
public sealed class FrozenFolderTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public FrozenFolderTests() =>
        ZipFile.ExtractToDirectory(
            Path.Combine(Places.Root, "tests", "Pilm.Tests", "Frozen", "folders-1.zip"),
            _scratch.Path
        );

    [Theory, InlineData("unlisted"), InlineData("listed")]
    public void A_new_run_replaces_all_of_an_old_one(string folder)
    {
        Outcome.Of("solve", Places.Village, "--out", _scratch[folder], "--outputs", "points").Expect(0);
        Assert.Equal(
            [".pilm-run.json", "iterations.csv", "points.csv", "run.db", "summary.json"],
            Directory.GetFiles(_scratch[folder]).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public void An_old_run_keeps_its_other_results_when_it_is_asked_for_one()
    {
        byte[] points = Written.Points(_scratch["unlisted"]);
        Outcome.Of("resume", _scratch["unlisted"], "--outputs", "geojson").Expect(0);
        Assert.Equal(points, Written.Points(_scratch["unlisted"]));
        Assert.True(File.Exists(_scratch["unlisted/adjusted.gpkg"]));
    }

    [Fact]
    public void An_old_network_and_an_old_study_are_written_again()
    {
        Outcome.Of("generate", "cadastre", "--points", "20", "--out", _scratch["generated"]).Expect(0);
        Studied
            .Run("sensors --points 10 --sigma 0.01 --readings 1 --trials 2", _scratch["study"])
            .Expect(0, "1 of 1 parts were done before");
    }

    public void Dispose() => _scratch.Dispose();
}
