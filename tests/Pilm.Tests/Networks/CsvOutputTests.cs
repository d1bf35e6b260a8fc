using System.Globalization;
using System.Text;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Networks.Jobs;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;
using Pilm.Reports;
using Pilm.Reports.Tables;
using Pilm.Sparse;

namespace Pilm.Tests.Networks;

public class CsvOutputTests
{
    [Fact]
    public void Numbers_have_the_digits_of_their_decimal_value()
    {
        var random = new SeededRandom(1);
        for (int round = 0; round < 20_000; round++)
        {
            int decimals = random.Next(10);
            long digits = (long)((2 * random.NextDouble() - 1) * Math.Pow(10, random.Next(16)));
            decimal exact = digits / (decimal)Math.Pow(10, decimals);
            string expected = exact.ToString($"F{decimals}", CultureInfo.InvariantCulture);
            Assert.Equal(expected + "\n", Written(csv => csv.Number((double)exact, decimals).EndRow()));
        }
    }

    [Theory]
    [InlineData(-0.0004, "0.000")]
    [InlineData(9.9996, "10.000")]
    [InlineData(1e20, "1E+20")]
    [InlineData(double.NaN, "")]
    [InlineData(double.NegativeInfinity, "")]
    public void Numbers_at_the_edges(double value, string expected) =>
        Assert.Equal($"{expected},1\n", Written(csv => csv.Number(value, 3).Number(1, 0).EndRow()));

    [Theory]
    [InlineData("Mühle 7", "Mühle 7")]
    [InlineData("a,", "\"a,\"")]
    [InlineData("a;b", "\"a;b\"")]
    [InlineData("5\"", "\"5\"\"\"")]
    [InlineData("-1.5", "-1.5")]
    [InlineData("-a", "'-a")]
    [InlineData("=a", "'=a")]
    [InlineData("@a", "'@a")]
    [InlineData("", "")]
    public void Text_is_quoted_and_kept_from_running_as_a_formula(string text, string expected) =>
        Assert.Equal(
            $"{expected},{expected}\n",
            Written(csv =>
            {
                csv.Text(text).Text(new Label(text));
                csv.EndRow();
            })
        );

    [Fact]
    public void Tables_and_the_report_are_the_same_on_any_number_of_threads()
    {
        Adjustment adjustment = new NetworkJob(Cadastre.Generate(5000, 1).Network).Adjust(new RunSettings());
        string alone = ResultsOf(adjustment, threads: 1);
        Assert.Equal(alone, ResultsOf(adjustment, threads: 2));
        Assert.Equal(alone, ResultsOf(adjustment, threads: 7));
    }

    [Fact]
    public void Rows_are_written_in_order()
    {
        const int count = 50_000;
        string expected = string.Concat(Enumerable.Range(0, count).Select(row => $"{row}\n"));
        Assert.Equal(expected, Written(csv => ParallelRows.Write(csv, count, threads: 5, WriteIndices)));
    }

    [Fact]
    public void A_full_stream_stops_all_threads()
    {
        using var csv = new CsvWriter(new MemoryStream(new byte[50_000]));
        Assert.Throws<NotSupportedException>(() => ParallelRows.Write(csv, 100_000, threads: 5, WriteIndices));
    }

    [Theory, InlineData(1), InlineData(50), InlineData(500), InlineData(600)]
    public void The_rows_that_a_page_keeps_are_the_first_of_a_stable_sort(int most)
    {
        var random = new SeededRandom(1);
        double[] sizes = [double.NaN, .. Enumerable.Range(0, 500).Select(_ => random.Next(40) - 19.5)];
        var sorted = Enumerable.Range(0, sizes.Length).OrderByDescending(index => Math.Abs(sizes[index]));
        int[] kept = RowChoice.Top(sizes.Length, most, threads: 2, index => RowChoice.RankOf(sizes[index]));
        Assert.Equal(sorted.Take(most).Order(), kept);
    }

    private static void WriteIndices(CsvWriter csv, int first, int end)
    {
        for (int row = first; row < end; row++)
            csv.Number(row, 0).EndRow();
    }

    private static string ResultsOf(Adjustment adjustment, int threads)
    {
        using var page = new MemoryStream();
        var report = new RunReport(new Imprint("cadastre", default, "1"), null, [], adjustment.State, []);
        report.WriteNetwork(page, adjustment, pairs: null, threads);
        string points = Written(csv => csv.Table(new PointsTable(adjustment, PointColumns.Precision), threads));
        string residuals = Written(csv => csv.Table(new ResidualsTable(adjustment), threads));
        return points + residuals + Encoding.UTF8.GetString(page.ToArray());
    }

    private static string Written(Action<CsvWriter> write)
    {
        using var stream = new MemoryStream();
        using (var csv = new CsvWriter(stream))
            write(csv);
        return Encoding.UTF8.GetString(stream.ToArray());
    }
}
