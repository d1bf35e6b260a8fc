using Pilm.Networks.Geodesy;

namespace Pilm.Tests.Geodetic;

public class GeodeticClusterTests
{
    [Fact]
    public void Three_nodes_give_the_bytes_of_an_embedded_run()
    {
        using var scratch = new Scratch();
        var survey = new GeodeticSurvey(
            Geographic.OfDegrees(-37, 143),
            GeodeticSurvey.AllTypes,
            noise: 1,
            count: 120,
            hasGeoid: true
        );
        (survey.Stations[9].Start, survey.Stations[9].Constraints) = (survey.Stations[9].Position, "FFC");
        string[] geoid = ["--geoid", survey.WriteGeoid(scratch), "--blocks", "4"];
        string dna = survey.WriteDna(scratch);
        string csv = survey.WriteCsv(scratch, EpsgCodes.All[28354].NewProjection());

        using TestCluster cluster = new TestCluster($"sqlite:{scratch["cluster.db"]}", 3).Start(0, 1, 2);
        cluster.WaitForMembers(3);
        AssertSame(dna, geoid);
        AssertSame(dna, [.. geoid, "--strategy", "clique-tree"]);
        AssertSame(csv, [.. geoid, "--projection", "EPSG:28354", "--refraction", "0.01"]);
        string pairs = scratch.Write("pairs.csv", $"from,to\n{survey.Stations[0].Name},{survey.Stations[^1].Name}");
        AssertSame(dna, [.. geoid, "--pairs", pairs, "--relative-tolerance", "5mm+1ppm"], "relative.csv");

        void AssertSame(string input, string[] options, params string[] further)
        {
            string embedded = new Solved(scratch, input, options).Folder;
            string clustered = new Solved(scratch, input, [.. options, .. cluster.Client]).Folder;
            foreach (string name in (string[])["points.csv", "residuals.csv", .. further])
                Assert.Equal(
                    File.ReadAllBytes(Path.Combine(embedded, name)),
                    File.ReadAllBytes(Path.Combine(clustered, name))
                );
        }
    }
}
