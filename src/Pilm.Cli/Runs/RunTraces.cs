using System.Text.RegularExpressions;
using Pilm.Cli.Folders;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Runs;

/// <summary>What lies under the name run.db.</summary>
internal enum StoreContent
{
    None,
    FinishedRun,
    UnfinishedRun,

    /// <summary>A database that cannot be read.</summary>
    Damaged,

    /// <summary>A store that has lost its header looks like any other file.</summary>
    NoDatabase,

    /// <summary>Another program's database, or a cluster's store.</summary>
    Foreign,
}

/// <summary>Recognises by content a run's files that no ledger lists: those that grow, and old ones.</summary>
internal static partial class RunTraces
{
    private const string SqliteHeader = @"\ASQLite format 3\x00";

    private static readonly Dictionary<string, string> Beginnings = new()
    {
        [RunFiles.Summary] = """\A\{\s*"status": "[a-z-]+",\s*"strategy": """,
        [RunFiles.Points] = @"\Aid(,(?!sigma\b|fixed\b)\w+)+\n(?s:.*)\.\d{6}",
        [RunFiles.Residuals] = @"\A(file,line,kind,from,to,third,unit,|camera,point,x,y,residual_x,)",
        [RunFiles.Relative] = @"\Afrom,to,source,length,s_along,",
        [RunFiles.Report] = Unlisted.Page,
        [RunFiles.GeoJson] = """\A\{"type":"FeatureCollection",(?s:.*)"properties":\{"id":".*?","fixed":""",
        [RunFiles.GeoPackage] = SqliteHeader,
        [RunFiles.Bundle] = @"\A\d+ \d+ \d+\n\d+ \d+ \S+ \S+\n",
    };

    public static bool IsIterationLog(string path) => IterationRows().IsMatch(PlainFile.Head(path));

    public static StoreContent ContentOf(string store)
    {
        if (!File.Exists(store))
            return Path.Exists(store) ? StoreContent.Foreign : StoreContent.None;
        return Read(store, ContentOf, otherwise: StoreContent.Damaged) switch
        {
            StoreContent.Damaged when !Unlisted.Begins(store, SqliteHeader) => StoreContent.NoDatabase,
            var content => content,
        };
    }

    public static bool IsFinished(string state) =>
        Names.Parse<Status>(state) is Status.Converged or Status.TargetReached or Status.Failed;

    /// <summary>The results in a folder that has no ledger.</summary>
    public static IEnumerable<string> UnlistedResults(string folder)
    {
        string In(string file) => Path.Combine(folder, file);
        if (!IsIterationLog(In(RunFiles.Iterations)) && !File.Exists(In(RunFiles.Store)))
            return [];

        // A run that was killed among its results has no summary to date them by.
        bool IsOfItsTime(string file) =>
            !File.Exists(In(RunFiles.Summary))
            || Unlisted.IsNoNewer(In(file), In(RunFiles.Summary), In(RunFiles.Store), In(RunFiles.Iterations));
        return Beginnings
            .Keys.Where(file => Unlisted.Begins(In(file), Beginnings[file]) && IsOfItsTime(file))
            .Where(file => file != RunFiles.GeoPackage || Read(In(file), HasEllipses, otherwise: false));
    }

    // It works on a store of any version.
    private static StoreContent ContentOf(Database database)
    {
        const string OfCluster = "SELECT 1 FROM pilm_runs WHERE fingerprint <> '' UNION SELECT 1 FROM pilm_members";
        List<string> tables = database.Query("SELECT name FROM sqlite_master", row => row.GetString(0));
        if (tables.Count == 0)
            return StoreContent.UnfinishedRun;
        bool hasOurTables = tables.Exists(table => table.StartsWith("pilm_", StringComparison.Ordinal));
        if (!hasOurTables || database.Query(OfCluster, _ => true).Count > 0)
            return StoreContent.Foreign;
        string state = new RunTable(database).StateOf(RunFolder.RunName) ?? "";
        return IsFinished(state) ? StoreContent.FinishedRun : StoreContent.UnfinishedRun;
    }

    private static bool HasEllipses(Database layers) =>
        layers.Query("SELECT 1 FROM pragma_table_info('ellipses') WHERE name = 'enlargement'", _ => true).Count > 0;

    private static T Read<T>(string path, Func<Database, T> read, T otherwise)
    {
        var database = Database.Sqlite(path);
        try
        {
            return read(database);
        }
        catch (Exception error) when (error is StoreUnavailableException or InvalidDataException)
        {
            return otherwise;
        }
        finally
        {
            database.Close();
        }
    }

    // Its last row may be torn, and a power cut leaves zeros.
    [GeneratedRegex(@"\Aiteration,cost,mu,step,inner,seconds\n[-+.,0-9E\n\x00NaInfity]*\z")]
    private static partial Regex IterationRows();
}
