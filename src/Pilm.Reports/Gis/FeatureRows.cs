using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;
using Pilm.Networks.Output;
using SQLitePCL;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports.Gis;

/// <summary>Inserts rows through SQLite's own calls, since ADO.NET would box each of some 30 million cells.</summary>
internal sealed class FeatureRows : ICells, IDisposable
{
    private readonly sqlite3 _database;
    private readonly sqlite3_stmt _insert;
    private int _cell;

    public FeatureRows(SqliteConnection connection, string insertion)
    {
        _database = connection.Handle!;
        Check(raw.sqlite3_prepare_v2(_database, insertion, out _insert));
    }

    [MethodImpl(Hot)]
    public void Geometry(ReadOnlySpan<byte> shape) =>
        Check(shape.IsEmpty ? Null() : raw.sqlite3_bind_blob(_insert, ++_cell, shape));

    [MethodImpl(Hot)]
    public void Text(ReadOnlySpan<byte> utf8) =>
        Check(utf8.IsEmpty ? Null() : raw.sqlite3_bind_text(_insert, ++_cell, utf8));

    public void Text(Label label) => Text(label.Utf8);

    /// <summary>A column of whole numbers turns the value into one.</summary>
    [MethodImpl(Hot)]
    public void Number(double value, int decimals) =>
        Check(double.IsFinite(value) ? raw.sqlite3_bind_double(_insert, ++_cell, Math.Round(value, decimals)) : Null());

    public void EndRow()
    {
        Check(raw.sqlite3_step(_insert));
        Check(raw.sqlite3_reset(_insert));
        _cell = 0;
    }

    public void Dispose() => _insert.Dispose();

    private int Null() => raw.sqlite3_bind_null(_insert, ++_cell);

    private void Check(int code) => SqliteException.ThrowExceptionForRC(code, _database);
}
