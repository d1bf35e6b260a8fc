using System.IO.Compression;
using Pilm.Cluster.Storage;
using Pilm.Jobs;
using Pilm.Model.Derivatives;
using Pilm.Tests.Library;

namespace Pilm.Tests.Frozen;

public class FrozenJobTests
{
    [Fact]
    public async Task A_problem_of_an_earlier_format_is_known_when_it_is_submitted_again()
    {
        using var scratch = new Scratch();
        string sample = Path.Combine(Places.Root, "tests", "Pilm.Tests", "Frozen", "version-1.zip");
        ZipFile.ExtractToDirectory(sample, scratch.Path);
        byte[] stored = File.ReadAllBytes(scratch["problem.bin"]);
        var catalog = new Catalog();
        UserKind<Near>.Register(catalog.Kinds, (sizes, rows) => new AutomaticKind<Near>(sizes, rows));
        UserKind<Apart>.Register(catalog.Kinds, (sizes, rows) => new AutomaticKind<Apart>(sizes, rows));
        byte[] renewed = Given.Stored(catalog.ReadJob("problem", new MemoryStream(stored)));
        Assert.NotEqual(stored, renewed);

        var store = new RunStore(Database.Sqlite(scratch["store.db"]), catalog);
        store.EnsureSchema();
        Assert.True(await IsSame(stored, new RunSettings()));
        Assert.True(await IsSame(renewed, new RunSettings()));
        Assert.False(await IsSame(renewed, new RunSettings { MaxIterations = 7 }));
        store.Database.Close();

        async Task<bool> IsSame(byte[] job, RunSettings settings)
        {
            var submission = new Submission("fit", "problem", settings, Outputs: "");
            var answer = await new RunService(store).SubmitAsync(submission, blob => blob.WriteAsync(job).AsTask());
            return answer.IsSame;
        }
    }
}
