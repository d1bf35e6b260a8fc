using System.Text;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Jobs;
using Pilm.Networks.Preparation;

namespace Pilm.Tests.Networks;

public sealed class LargeInputTests : IDisposable
{
    private const string Points = "id,x,y\nA,0,0\nB,1,0\n";
    private const string Header = "kind,from,to,value,sigma,note\n";

    private readonly Scratch _scratch = new();

    [Fact]
    public void A_table_of_over_two_gigabytes_is_read_to_its_end_in_little_memory()
    {
        const int Rows = 36_000;
        using var text = new RepeatedRows(Header, $"distance,A,B,1.5,1,{new string('x', 60_000)}\n", Rows);
        var observations = new CsvSource("observations", "observations", (_, _) => text);
        var points = CsvSource.InMemory("points", Encoding.UTF8.GetBytes(Points));
        var sources = new CsvSources(points, observations, CsvSource.Absent("constraints"));

        Network network = CsvFolder.Read(sources, new InputOptions(), system: null).Network;

        Assert.InRange(text.Length, int.MaxValue, long.MaxValue);
        Assert.Equal(Enumerable.Range(2, Rows), network.Observations.Select(row => row.Line));
        Assert.InRange(text.LongestRange, 1, 9 << 20);
    }

    [Fact]
    public void A_large_file_in_another_encoding_is_read_to_its_end()
    {
        const int Rows = 150;
        string folder = _scratch.Network(Points, "");
        string rows = string.Concat(Enumerable.Repeat($"distance,A,B,1.5,1,{new string('x', 60_000)}ü\n", Rows));
        File.WriteAllText(Path.Combine(folder, "observations.csv"), Header + rows, Encoding.Unicode);
        Network network = CsvFolder.Read(folder, new InputOptions { Threads = 2 });
        Assert.Equal(Enumerable.Range(2, Rows), network.Observations.Select(row => row.Line));
    }

    [Fact]
    public void A_file_that_changes_while_it_is_read_is_refused()
    {
        string path = _scratch.Write("pairs.csv", "from,to\nA,B\n");
        var findings = new Findings();
        using var file = new CsvFile(
            CsvSource.Named(path),
            [PointCells.From, PointCells.To],
            new InputOptions(),
            findings
        );
        File.WriteAllText(path, "from,to\nA,C\n");
        File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddMinutes(1));
        var refusal = Assert.Throws<InputException>(() => file.Rows(findings).Read());
        Assert.Contains("pairs.csv:1: the file changed while it was read", Assert.Single(refusal.Problems));
    }

    [Fact]
    public void The_terms_of_the_most_observations_fit_into_an_array() =>
        Assert.All(FlatEarth.Residuals().Concat(EllipsoidalEarth.Residuals()), kind =>
            Assert.InRange((long)Limits.Rows * Math.Max(kind.DataLength, kind.Arity), 0, Array.MaxLength)
        );

    // Several stretches of observations, with useless starts, a loose point and a point that nothing reaches.
    [Fact]
    public void A_large_network_is_prepared_the_same_by_any_number_of_threads()
    {
        string folder = Fabric.Write(_scratch, side: 170);
        Fabric.ReplaceStarts(folder, "0,0", every: 7001);
        File.AppendAllText(Path.Combine(folder, "points.csv"), "\nloose,-9,-9,\nalone,-20,-20,");
        File.AppendAllText(Path.Combine(folder, "observations.csv"), "\ndistance,P1,loose,,35,0.01");

        Network alone = Prepared(folder, threads: 1);
        Assert.Collection(
            alone.Warnings,
            warning => Assert.Contains("Left out the point 'alone'", warning),
            warning => Assert.Contains("derived anew: 'P7000', 'P14001', 'P21002', 'P28003'.", warning),
            warning => Assert.Contains("Left out the point 'loose'", warning)
        );
        Assert.Equal(Given.Stored(new NetworkJob(alone)), Given.Stored(new NetworkJob(Prepared(folder, threads: 5))));
    }

    public void Dispose() => _scratch.Dispose();

    private static Network Prepared(string folder, int threads)
    {
        Network network = CsvFolder.Read(folder, new InputOptions { Threads = threads });
        return Preparer.Prepare(network, new PreparationOptions(Threads: threads)).Network;
    }

    private sealed class RepeatedRows(string header, string row, int count)
        : Utf8Text(header.Length + (long)row.Length * count)
    {
        private readonly byte[] _header = Encoding.ASCII.GetBytes(header);
        private readonly byte[] _row = Encoding.ASCII.GetBytes(row);

        public int LongestRange { get; private set; }

        protected override void CopyTo(Span<byte> target, long start)
        {
            LongestRange = Math.Max(LongestRange, target.Length);
            while (!target.IsEmpty)
            {
                Span<byte> rest =
                    start < _header.Length
                        ? _header.AsSpan((int)start)
                        : _row.AsSpan((int)((start - _header.Length) % _row.Length));
                int length = Math.Min(rest.Length, target.Length);
                rest[..length].CopyTo(target);
                target = target[length..];
                start += length;
            }
        }
    }
}
