Function GetConfig(configKey As String, Optional default As String = "", Optional source As String = "") As Variant
    ' Changed by xlmilk: only the add-in's own sheet counts, so no workbook or folder can choose the interpreter.
    Dim settingRow As Long
    GetConfig = default
    For settingRow = 1 To 10
        If ThisWorkbook.Worksheets(1).Cells(settingRow, 1).Value = configKey Then
            GetConfig = ThisWorkbook.Worksheets(1).Cells(settingRow, 2).Value
        End If
    Next settingRow
End Function

Function XLPyCommand()
    ' Changed by xlmilk: no shell, nothing from the workbook, and -P keeps the current folder off Python's path.
    ' The command never varies, so one Python serves every workbook.
    XLPyCommand = Chr(34) & GetConfig("INTERPRETER_WIN") & Chr(34) & " -P -c " & Chr(34) & "import xlwings; xlwings.serve('$(CLSID)')" & Chr(34)
End Function
