using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.StarNet;
using Pilm.Networks.Input.Workbooks;

namespace Pilm.Networks.Input.Field;

/// <summary>Reads instruments' files of any formats, and the tables beside them, as one job.</summary>
internal sealed class FieldSurvey(FieldFiles files, SurveyDraft draft)
{
    private readonly List<ShotBook> _books = [];

    public RawNetwork Read()
    {
        if (draft.System is { Grid: null })
            throw new InputException(
                $"For an instrument's files, {draft.Options.Wording.Projection} must be a map projection."
            );
        CsvSources sources = WithSheets(files.Tables());
        var tables = new JobTables(sources, draft);
        ReadBooks(tables, sources.Shots);
        draft.Findings.ThrowIfAnyProblem();
        int shotRows = draft.Rows.Observations.Count;
        tables.ReadObservations();
        Copies.WarnOfConversion(draft, shotRows);
        if (files.HasStarNet)
            new StarNetJob(files.Input, draft.Options).AddTo(draft);
        draft.Findings.ThrowIfAnyProblem();
        Copies.Refuse(draft);
        tables.ReadConstraints();

        tables.CheckUnits([.. _books.SelectMany(book => book.Units.All), .. UnitOfStarNet()]);
        draft.Findings.ThrowIfAnyProblem();
        tables.CheckNames();
        _books.ForEach(book => book.Unread.Judge(draft, tables.ListedCount));
        Place();
        if (!files.HasStarNet)
            draft.Rules = draft.Rules with { FreeNetworkAdvice = "control in a points.csv would hold it" };
        return draft.Finish();
    }

    // A workbook's own tables come before those of its folder.
    private CsvSources WithSheets(CsvSources tables)
    {
        foreach (var (path, _) in files.Found.Where(file => file.Content == FieldContent.Workbook))
        {
            CsvSources sheets = Workbook.Read(path);
            tables.Strays.Problems.AddRange(sheets.Strays.Problems);
            tables = tables with
            {
                Points = Either(sheets.Points, tables.Points),
                Observations = Either(sheets.Observations, tables.Observations),
                Constraints = Either(sheets.Constraints, tables.Constraints),
                Weights = sheets.Weights ?? tables.Weights,
                Shots = [.. tables.Shots, .. sheets.Shots],
            };
        }
        return tables;

        static CsvSource Either(CsvSource sheet, CsvSource other) =>
            !sheet.Exists ? other
            : !other.Exists ? sheet
            : throw new InputException(
                $"{sheet.Path}: {other.Path} is the same table of the job. Keep one of the two."
            );
    }

    private void ReadBooks(JobTables tables, CsvSource[] sheets)
    {
        var weights = new FieldWeights(tables.Weights);
        foreach (var (path, content) in files.Found)
        {
            if (content == FieldContent.Gsi)
                ReadBook(path, book => new GsiFile(book, new LevelLines(book, IsListed)).Read());
            else if (content == FieldContent.JobXml)
                ReadBook(path, book => new JobXmlFile(book).Read());
            else if (content == FieldContent.LandXml)
                ReadBook(path, book => new LandXmlFile(book).Read());
            else if (content == FieldContent.ShotTable)
                ReadTable(CsvSource.Named(path));
        }
        Array.ForEach(sheets, ReadTable);

        bool IsListed(string name) => draft.Ids.Find(name) is >= 0 and var index && index < tables.ListedCount;

        void ReadTable(CsvSource source) =>
            ReadBook(source.Path, book => ShotTable.Read(source, book, tables.ContextOf(0, Use.Observed)));

        void ReadBook(string path, Action<ShotBook> read)
        {
            var book = new ShotBook(path, draft, weights, tables.Options);
            _books.Add(book);
            read(book);
            book.Finish();
        }
    }

    private UnitUse[] UnitOfStarNet() =>
        draft.Rules.Unit is { } unit && unit != LengthUnit.M
            ? [new UnitUse(files.Input, 1, 0, "Star*Net's input", WrittenUnit.Of(ShownUnit.Of(unit)))]
            : [];

    // Control that the user has given outranks what an instrument was told.
    private void Place()
    {
        Parts open = Parts.Both;
        bool hasBearings = false;
        foreach (Point point in draft.Points)
        {
            open &= point.Plane is Role.Fixed or Role.Datum ? ~Parts.Plane : Parts.Both;
            open &= point.Height is Role.Fixed or Role.Datum ? ~Parts.Height : Parts.Both;
        }
        foreach (ref readonly Observation row in draft.Rows.Observations.Items)
        {
            open &= row.PointCount == 1 ? ~row.Kind.Needs(Layout.XYZ) : Parts.Both;
            hasBearings |= row.Kind == ObservationKind.Azimuth || row.Kind == ObservationKind.GridBearing;
        }
        _books.ForEach(book => book.Places.Hold(open));
        _books.ForEach(book => book.Places.Start(hasBearings));
    }
}
