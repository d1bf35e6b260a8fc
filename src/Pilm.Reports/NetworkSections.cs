using Pilm.Networks;
using Pilm.Networks.Statistics;
using Pilm.Reports.Tables;

namespace Pilm.Reports;

/// <summary>The parts of a report that only a network has.</summary>
internal sealed class NetworkSections
{
    private readonly Adjustment _adjustment;
    private readonly RelativePrecision? _pairs;
    private readonly int[] _flagged;
    private readonly int _threads;
    private readonly ReportUnits _units;
    private readonly PointStatuses _statuses;
    private readonly PointTable _points;

    public NetworkSections(Adjustment adjustment, RelativePrecision? pairs, int[] flagged, int threads)
    {
        _adjustment = adjustment;
        _pairs = pairs;
        _flagged = flagged;
        _threads = threads;
        _units = new ReportUnits(adjustment.Network);
        _statuses = new PointStatuses(adjustment);
        _points = new PointTable(adjustment, _statuses, _units, flagged, threads);
    }

    private Network Network => _adjustment.Network;

    private string PointKey =>
        (
            Network.HasPlane
                ? "σ is a standard deviation. a and b are the half axes of the standard error ellipse, and az is the "
                    + "azimuth of a. 95 % is the longer half axis of the ellipse that holds the point with that chance."
                : "σ is a standard deviation, and 95 % is half the interval that holds the point with that chance."
        ) + " A shift is from the given coordinates.";

    private string ObservationKey =>
        (
            Network.Rules.IsPlan
                ? "Values follow from the coordinates. Detectable is the smallest error that the test would find."
                : "A residual is the adjusted value less the observed one. Standardised, it is divided by its own "
                    + "standard deviation."
        ) + " The redundancy is the share of an error that shows in the residual.";

    public void AddFacts(Page page) =>
        page.Facts("facts", new JobFacts(_adjustment, _statuses).All())
            .Text("noscript", "The maps and the tables need JavaScript. Open this file in a browser.")
            .Scripts("unpack.js", "tables.js", "tableviews.js", "viewport.js");

    public void AddMap(Page page)
    {
        if (!Network.HasPlane)
            return;
        var highlighted = Array.ConvertAll(_flagged, index => _adjustment.Observations[index]);
        page.Markup(Page.Asset("map.html"))
            .Data("map", new MapData(_adjustment, _points, highlighted, _threads).ToJson())
            .Scripts("marks.js", "map.js");
    }

    public void AddTables(Page page)
    {
        Roster roster = _points.Roster;
        if (_points.OfControl() is { Rows.Length: > 0 } control)
            control.AddTo(page.Text("h2", "Control"), _threads);
        page.Text("h2", "Weights").Table("weights", new WeightTable(_adjustment, _units).Rows());
        Add("Points", PointKey, _points.OfAll());
        Add("Observations", ObservationKey, ObservationTable.Of(_adjustment, _units, roster, _threads));
        if (_pairs is not null)
        {
            string tolerance = _pairs.Tolerance is null ? "" : $" The tolerance is {_pairs.Tolerance}.";
            string key = $"How well each point of a pair is known relative to the other.{tolerance}";
            Add("Relative precision", key, PairTable.Of(_pairs, _units, roster, _threads));
        }
        page.Data("roster", roster.ToJson());

        void Add(string heading, string key, PackedTable table) =>
            table.AddTo(page.Text("h2", heading).Text("p", key, style: "hint"), _threads);
    }
}
